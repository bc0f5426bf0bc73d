"""What the planner makes of locks, work in progress and tasks that name their robots."""

import pytest
from support.missions import finish, give, job, record, visits, walled_floor, world_with

from cmrta_ros import Pose, Robot, StraightLines
from cmrta_ros.mission import PlanRequest, Settings, propose
from cmrta_ros.mission.planner import RobotSnapshot
from cmrta_ros.protocol import Stop


def proposal_for(snapshots, jobs, *, metric=None, tried_by=None, **settings):
    return propose(
        PlanRequest(
            robots=tuple(snapshots),
            jobs={each.task.id: each for each in jobs},
            occurrences={},
            tried_by=tried_by or {},
            deferred=(),
            metric=metric or StraightLines(),
            settings=Settings(iterations=3, threads=1, **settings),
            time_limit=1,
            switch_margin=0,
            is_review=False,
        )
    )


def under_way(robot, first, *, work_left=None):
    stops = (Stop(Pose(*first.task.position), first),)
    return RobotSnapshot(robot, stops, first.task.id, locked_count=1, work_left=work_left)


@pytest.mark.parametrize("engine", ["tuned", "paper"])
def test_the_plan_is_a_whole_schedule_from_the_work_in_progress_on(engine):
    begun = job("begun", 1.25, service_time=60, requires="arm", load=2)
    snapshot = under_way(Robot("a", 1, 0, end="open"), begun, work_left=4)
    proposal = proposal_for([snapshot], [job("next", 4), begun], engine=engine, stop_time=1)
    (route,) = proposal.plan.allocation.routes
    assert [(v.id, v.arrival, v.departure, v.load) for v in route.visits] == [
        ("begun", 0, 4, 2),
        ("next", 7, 8, 2),
    ]
    assert [stop.pose.x for stop in proposal.stops["a"]] == [1.25, 4]


@pytest.mark.parametrize(
    "robot",
    [
        Robot("a", 2, 2, range=0, capacity=0, end=Pose(9, 9)),
        Robot("a", -5, 2, end="open"),
    ],
    ids=["out of range and capacity", "off the map"],
)
def test_a_robot_at_work_keeps_its_task_whatever_happens(robot):
    begun = job("begun", 2.1, 2, load=1, robots="b")
    snapshots = [under_way(robot, begun, work_left=4), RobotSnapshot(Robot("b", 2, 3))]
    plan = proposal_for(snapshots, [begun], metric=walled_floor()).plan.allocation
    assert [(route.tasks, route.finish) for route in plan.routes] == [(("begun",), 4), ((), 0)]


@pytest.mark.parametrize(
    ("limits", "tried_by", "server"),
    [({}, "", "a"), ({"range": 5}, "", "b"), ({}, "a", "b")],
)
def test_a_robot_keeps_its_target_from_a_nearer_one_unless_it_cannot_do_it(
    limits, tried_by, server
):
    target = job("t", 10)
    snapshots = [under_way(Robot("a", 0, 0, **limits), target), RobotSnapshot(Robot("b", 11, 0))]
    proposal = proposal_for(snapshots, [target], tried_by={"t": frozenset(tried_by)})
    assert proposal.plan.allocation.route_of(server).tasks == ("t",)


def test_a_task_goes_to_a_robot_that_it_names_whatever_other_names_it_has():
    world = world_with((0, 0), (20, 0))
    names = ["b", "ghost"]
    give(world, job("for b", 1, robots=names), job("not b", 19, excluded_robots=names))
    finish(world)
    assert visits(world) == {"a": ["not b"], "b": ["for b"]}


def test_a_task_waits_for_its_robot_until_that_joins_and_while_it_is_lost():
    world = world_with((0, 0))
    give(world, job("t", 1, robots="b"), job("free", 2))
    assert record(world, "t").state == "unassigned"
    assert "it waits for the robot 'b'" in record(world, "t").reason
    world.add_robot("b", 50, 0)
    world.run_until(lambda: record(world, "t").robot == "b")
    world.robots["b"].is_alive = False
    world.run_until(lambda: record(world, "t").state == "unassigned")
    world.run(5)
    assert "out of the fleet: b" in record(world, "t").reason
    world.robots["b"].is_alive = True
    finish(world)
    assert visits(world) == {"a": ["free"], "b": ["t"]}
