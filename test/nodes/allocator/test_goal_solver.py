"""Goals of `allocate_jobs`, without the action's transport."""

import math
import threading

import pytest
from builtin_interfaces.msg import Time
from cmrta_ros.action import AllocateJobs
from diagnostic_msgs.msg import KeyValue
from std_msgs.msg import Header
from support.probe import job, pose
from support.random_protocol import transmitted

from cmrta_ros import msg
from cmrta_ros.mission import Settings
from cmrta_ros.model import InputError, Pose, StraightLines
from cmrta_ros.nodes.allocator.goal_solver import GoalSolver
from cmrta_ros.nodes.common.conversions.geometry import seconds_from_message

NOW = 1_800_000_000
LATER = [KeyValue(key="cmrta.later")]


def after(seconds):
    return Time(sec=NOW + seconds)


def allocate_jobs(**fields):
    solver = GoalSolver(
        Settings(return_to_start=False, iterations=5, threads=1),
        StraightLines(),
        {"packing": Pose(16, 0), "dock": Pose(99, 99)},
        Header(stamp=after(0), frame_id="map"),
        on_progress=lambda _: None,
        stop=threading.Event(),
    )
    goal = AllocateJobs.Goal(**{"robots": [msg.Robot(name="a")], "iterations": 5} | fields)
    return transmitted(solver.allocate_jobs(goal))


def test_a_delivery_is_scheduled_on_the_clock_with_its_charge_its_wait_and_its_lateness():
    robot = msg.Robot(name="a", range=6.0, full_range=20.0, charge_rate=2.0)
    tote = job(
        "tote",
        10,
        load=1.0,
        earliest=after(20),
        deadline=after(25),
        dropoff=[msg.Dropoff(place="packing", service_time=2.0)],
    )
    result = allocate_jobs(
        robots=[robot],
        jobs=[tote],
        stations=[msg.Station(id="c", kind="charger", place="dock")],
        places=[msg.Place(name="dock", pose=pose(5, 0))],
    )
    [schedule] = result.schedules
    [route] = schedule.routes
    visits = [
        (v.kind, v.id, v.position.x, round(seconds_from_message(v.start) - NOW, 3), v.load)
        for v in route.visits
    ]
    assert visits == [
        ("charge", "c", 5, 5, 0),
        ("pickup", "tote", 10, 20, 1),
        ("dropoff", "tote", 16, 26, 0),
    ]
    assert (result.start, route.finish) == (after(0), after(28))
    assert schedule.lateness == route.lateness == route.visits[-1].lateness == 3
    assert route.waiting + route.charging == pytest.approx(10)
    extras = {e.key: float(e.value) for e in result.front.allocations[0].routes[0].extras}
    assert extras == {"cmrta.waiting": route.waiting, "cmrta.charging": route.charging}
    assert result.front.warnings == []


def test_a_robot_starts_and_ends_at_places_and_keeps_its_end_by():
    robot = msg.Robot(name="a", place="packing", end_place="packing", end_by=after(15))
    result = allocate_jobs(robots=[robot], jobs=[job("near", 10), job("far", 0)])
    assert [each.task_id for each in result.front.allocations[0].unassigned] == ["far"]
    [route] = result.schedules[0].routes
    assert (route.finish, route.visits[0].range) == (after(12), math.inf)


def test_seconds_from_now_are_a_window_that_has_closed_and_draw_a_warning():
    result = allocate_jobs(jobs=[job("t", 1, earliest=Time(sec=5), latest=Time(sec=60))])
    assert [each.task_id for each in result.front.allocations[0].unassigned] == ["t"]
    assert "latest of 60 s looks like seconds from now" in result.front.warnings[-1]


def test_each_plan_has_its_schedule_and_front_size_limits_them():
    robots = [msg.Robot(name=name, end="start") for name in "ab"]
    fields = {"robots": robots, "jobs": [job("n", 4, 3), job("s", 4, -3)]}
    finishes = [max(r.finish.sec for r in s.routes) for s in allocate_jobs(**fields).schedules]
    assert finishes == [NOW + 16, NOW + 10]
    assert len(allocate_jobs(**fields, front_size=1).schedules) == 1


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"robots": [msg.Robot(name="a", full_range=math.nan)]}, "robot 'a': full_range"),
        ({"robots": [msg.Robot(name="a", end="open", end_place="dock")]}, "end or end_place"),
        ({"robots": [msg.Robot(name="a", extras=LATER)]}, "robot 'a': .*'cmrta.later'"),
        ({"robots": [msg.Robot(name="a", end_pose=pose(3, 0))]}, "needs the end 'pose'"),
        ({"start": Time(sec=-5)}, "start must be at least 0"),
        ({"stations": [msg.Station(id="s")]}, "station 's': kind must be"),
        ({"stations": [msg.Station(id="s", extras=LATER)]}, "station 's': .*'cmrta.later'"),
        ({"places": [msg.Place(name="p")] * 2}, "'p' is used 2 times"),
        ({"jobs": [job("t", robots=["b"])]}, "'b', which is no robot"),
        ({"header": Header(frame_id="odom")}, "the frame is 'odom'"),
    ],
)
def test_a_goal_that_cannot_be_used_names_the_cause(fields, cause):
    with pytest.raises(InputError, match=cause):
        allocate_jobs(**fields)
