from dataclasses import replace

import numpy as np
import pytest
from support.missions import walled_floor

from cmrta_ros.model import Allocation, Front, Pose, Problem, Robot, Route, Station, Task
from cmrta_ros.protocol import Job, Stop
from cmrta_ros.sim.headless import Completion, Scenario, TaskResult
from cmrta_ros.sim.report import report
from cmrta_ros.sim.ros.activity_log import Stay
from cmrta_ros.sim.ros.ground_truth import GroundTruth, MissionLog
from cmrta_ros.sim.ros.power_cut import is_time_to_cut

PROBLEM = Problem(
    [Robot("a", 1, 1), Robot("b", 1, 3)],
    [Task("near", 3, 1.2), Task("far", 2, 1.3), Task("left\x1b", 1, 3)],
    metric=walled_floor(),
)
PLAN = Allocation((Route("a", ("near", "far"), 4.0, 2.0), Route("b", (), 0.0, 0.0)))
SCENARIO = Scenario(PROBLEM)
TASKS = [
    TaskResult("near", "done", "a", 0.0, (), ""),
    TaskResult("far", "done", "a", 0.0, (), ""),
    TaskResult("left\x1b", "failed", "b", 0.0, (), "no way"),
]


def mission_log(start, completions):
    return MissionLog(start, "finished", Front((PLAN,)), TASKS, {"a": completions}, {}, {})


def recorded(a, b=((0, 1, 3),), scenario=SCENARIO):
    """Each robot goes through its (time, x, y) corners, and `a` has a goal from 1 s to 9 s."""
    truth = GroundTruth(scenario)
    for time in np.arange(0, 201) / 20:
        for robot, corners in (("a", a), ("b", b)):
            times, *axes = np.transpose(corners)
            pose = Pose(*(np.interp(time, times, axis) for axis in axes))
            truth.record(robot, time, pose, has_goal=robot == "a" and 1 < time <= 9)
    return truth


def test_a_task_counts_only_if_its_robot_said_so_and_was_there():
    truth = recorded([(1, 1, 1), (3, 2, 1), (7, 2, 1), (9, 3, 1)])
    log = mission_log(1.0, [Completion("far", 2.0), Completion("near", 8.0)])
    result = truth.result(log)
    assert truth.task_errors(log) == pytest.approx({("a", "near"): 0.2, ("a", "far"): 0.3})
    a, b = ((robot.distance, robot.finish, robot.waited) for robot in result.robots)
    assert (a, b) == (pytest.approx((2, 8, 4)), (0, 0, 0))
    assert report(SCENARIO, result).splitlines()[-7:] == [
        "MISSED far: failed: reported done, but its robot stayed 0.30 m away",
        "MISSED left\\x1b: failed: no way",
        "",
        "Finish: 8.0 s, but with 2 of 3 tasks missed.",
        "From release to done: 8.0 s on average, 8.0 s at most.",
        "Least clearance: 1.80 m to a wall, 1.60 m between robots. No contact.",
        "1 of 3 tasks done.",
    ]


def delivery_run(corners, stays):
    """Robot `a` is to bring a tote from (2, 1) to (3, 1) by 5 s. The mission starts at 1 s."""
    tote = Task("tote", 2, 1, load=2, dropoff=(3, 1), deadline=5)
    dock = Station("dock", 3, 1, kind="charger")
    robots = [Robot("a", 1, 1, range=5, full_range=20, charge_rate=4), Robot("b", 1, 3, range=9)]
    scenario = Scenario(replace(PROBLEM, robots=robots, tasks=[tote], stations=[dock]))
    truth = recorded(corners, [(0, 1, 3), (9, 3, 3)], replace(scenario, consumption=1.5))
    for time, metres in [(0, 5), (7, 3), (9, 11), (10, 11)]:
        truth.record_range("a", time, metres)
    stops = {kind: Stop(Pose(0, 0), Job(tote), 1, kind=kind) for kind in ("pickup", "dropoff")}
    stops["charge"] = Stop(Pose(3, 1), kind="charge", station=dock)
    log = mission_log(1.0, [Completion("tote", 6.4)] if "dropoff" in stays else [])._replace(
        tasks=[TaskResult("tote", "done", "a", 0.0, (), "")],
        stays={"a": [Stay(stops[kind], *times) for kind, times in stays.items()]},
    )
    return scenario, truth.result(log)


def test_a_delivery_and_a_charge_are_timed_by_the_robot_and_its_battery():
    stays = {"pickup": (3, 3, 4), "dropoff": (6, 6, 7), "charge": (7, 7, 9)}
    scenario, result = delivery_run([(1, 1, 1), (3, 2, 1), (4, 2, 1), (6, 3, 1)], stays)
    a, b = result.robots
    assert [(v.kind, v.x, v.departure, v.load) for v in a.visits] == [
        ("pickup", 2, 3, 2),
        ("dropoff", 3, 6, 0),
        ("charge", 3, 8, 0),
    ]
    assert (a.least_range, a.charging, a.visits[-1].range) == (3, 2, 11)
    assert (b.least_range, b.charging) == (pytest.approx(6), 0)
    assert (result.tasks[0].done, result.tasks[0].carrier) == ((6,), "")
    assert "1.0 s (tote)" in report(scenario, result)


@pytest.mark.parametrize(
    "corners", [[(1, 1, 2), (6, 3, 2), (7, 3, 1)], [(1, 3, 1), (6, 2, 1)], [(1, 1, 1), (3, 2, 1)]]
)
def test_a_delivery_counts_only_if_its_robot_was_at_the_pickup_and_then_at_the_dropoff(corners):
    _, result = delivery_run(corners, {"pickup": (3, 3, 4), "dropoff": (6, 6, 7)})
    assert result.tasks[0].is_missed


def test_a_load_that_is_on_board_at_the_end_has_its_carrier():
    _, result = delivery_run([(1, 1, 1), (3, 2, 1)], {"pickup": (3, 3, 4)})
    assert result.tasks[0].carrier == "a"


@pytest.mark.parametrize(
    ("a", "b", "has_contact"),
    [
        ([(0, 1, 1), (9, 4.8, 1)], [(0, 1, 3)], True),
        ([(0, 1, 1), (9, 4.78, 1)], [(0, 1, 3)], False),
        ([(0, 1, 1), (9, 1, 2.6)], [(0, 1, 3)], True),
        # Tracks that cross at different times.
        ([(5, 1, 1), (9, 1, 4)], [(0, 1, 3), (3, 3, 3)], False),
    ],
)
def test_contact(a, b, has_contact):
    assert len(recorded(a, b).result(mission_log(0.0, [])).contacts) == has_contact


@pytest.mark.parametrize(
    ("place", "began", "done", "is_cut"),
    [
        ((3, 6), 0, set(), True),
        ((3, 6), 9, set(), False),
        ((4.5, 6), 0, set(), False),
        ((3.8, 1), 0, set(), False),
        ((3.8, 1), 0, {"near"}, True),
    ],
)
def test_power_is_cut_mid_route_where_the_robot_blocks_nothing(place, began, done, is_cut):
    assert is_time_to_cut("a", place, 10 - began, SCENARIO, PLAN, done) == is_cut


@pytest.mark.parametrize(
    ("granted", "is_cut"),
    [
        ([(4.5, 6), (4.5, 5)], True),
        ([(3, 3), (3, 2)], False),
        ([(3.5, 8), (4.5, 9)], False),
    ],
    ids=["beside a wall", "up to a target", "into the door"],
)
def test_a_coordinated_robot_is_cut_where_its_whole_grant_blocks_nothing(granted, is_cut):
    scenario = Scenario(replace(PROBLEM, tasks=[*PROBLEM.tasks, Task("beyond", 8, 2)]))
    assert is_time_to_cut("a", granted[0], 0, scenario, PLAN, set(), granted) == is_cut
