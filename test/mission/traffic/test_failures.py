import re
from dataclasses import replace

import pytest
from support.traffic import (
    EAST,
    ONE_WAY_THROUGH,
    SOUTH,
    TWO_WAYS_THROUGH,
    WEST,
    done,
    finished,
    floor,
    mission,
    position,
    robot,
    task,
    view,
)

from cmrta_ros.mission import TaskState, commands
from cmrta_ros.model import Dropoff, Pose, Zone
from cmrta_ros.protocol import DrivingLimits, GrantProgress
from cmrta_ros.sim.headless import Fault


def convoy(metric, *faults, **options):
    """Return a mission in which b is to follow a through the southern lane. At 6 s, a is in it."""
    robots = [robot("a", 3, 1), robot("b", 1, 1)]
    tasks = [task("1", 15, 1, "a"), task("2", 14, 2, "b")]
    return mission(metric, robots, tasks, faults=faults, **options)


def test_the_others_go_round_a_dead_robot():
    result = finished(convoy(TWO_WAYS_THROUGH, Fault(6, "dead", "a")))
    assert done(result) == {"2"}


def test_a_robot_does_not_wait_for_a_stalled_one_if_there_is_another_way():
    result = finished(convoy(TWO_WAYS_THROUGH, Fault(6, "stall", "a", 60)))
    assert done(result) == {"1", "2"}
    assert result.tasks[1].done[0] < 45


def test_a_task_that_a_dead_robot_cuts_off_names_it_and_spends_no_attempt():
    cut_off = finished(convoy(ONE_WAY_THROUGH, Fault(6, "dead", "a"))).tasks[1]
    assert (cut_off.state, cut_off.failures) == ("unassigned", 0)
    assert "robot a, which is lost" in cut_off.reason


@pytest.mark.parametrize(("gap", "is_open"), [(0.25, False), (0.35, True)])
def test_a_dead_robot_closes_an_exclusive_zone_only_if_it_may_be_in_it(gap, is_open):
    zone = Zone("east", "exclusive", [(13, 0), (16, 0), (16, 5), (13, 5)])
    robots = [robot("a", 13 - gap, 4.5), robot("b", 1, 1)]
    metric, faults = floor(WEST, SOUTH, EAST, zones=[zone]), [Fault(1, "dead", "a")]
    result = finished(mission(metric, robots, [task("t", 15, 1, "b")], faults=faults))
    assert bool(done(result)) == is_open


def test_a_task_for_which_a_load_that_is_cut_off_leaves_no_room_names_the_blocker():
    robots = [robot("a", 8, 1), robot("b", 1, 1, capacity=1)]
    tote = task("tote", 2, 1, "b", load=1, dropoff=Dropoff(15, 1))
    later = task("later", 2, 4, "b", load=1, dropoff=Dropoff(4, 4))
    faults, release = [Fault(1, "dead", "a")], {"later": 8}
    world = mission(ONE_WAY_THROUGH, robots, [tote, later], faults=faults, release=release)
    reason = finished(world).tasks[1].reason
    assert re.search(r"; b cannot put down 'tote' \(.* blocked by robot a, which is lost\)", reason)


def test_the_operator_frees_the_space_of_a_robot_that_has_been_carried_off():
    world = convoy(ONE_WAY_THROUGH, Fault(6, "dead", "a"))
    world.run(30)
    world.fleet.robots["a"].body.pose = Pose(15, 4.5, 0.0)
    assert view(world).task("2").state is TaskState.UNASSIGNED
    world.allocator.submit(commands.ReleaseRobot("a"))
    world.run_until(lambda: view(world).task("2").state is TaskState.DONE, within=20)
    assert view(world).closures == ()


def test_a_dead_robot_keeps_its_space_through_a_restart(tmp_path):
    faults = Fault(6, "dead", "a"), Fault(7, "restart", duration=2)
    result = finished(convoy(ONE_WAY_THROUGH, *faults, state_file=tmp_path / "state"))
    assert "robot a, which is lost" in result.tasks[1].reason


@pytest.mark.parametrize(
    "fault",
    [
        Fault(6, "restart", duration=3),
        Fault(6, "silent", "a", 5),
        Fault(6, "silent", "a", 30),
        Fault(6, "dead", "a", 3),
        Fault(6, "stall", "a", 40),
    ],
    ids=str,
)
def test_a_fault_that_passes_costs_only_time(fault, tmp_path):
    world = convoy(ONE_WAY_THROUGH, fault, state_file=tmp_path / "state", message_loss=0.3)
    result = finished(world)
    assert done(result) == {"1", "2"}
    assert [each.failures for each in result.tasks] == [0, 0]


def test_a_robot_that_is_pushed_off_its_path_is_planned_again_from_there():
    world = convoy(TWO_WAYS_THROUGH)
    world.run(2)
    world.fleet.robots["a"].body.pose = Pose(3, 3, 0.0)
    world.run(1.5)
    assert view(world).robots["a"].traffic.granted[0] == pytest.approx((3, 3), abs=0.7)
    assert done(finished(world)) == {"1", "2"}


def test_an_obstacle_that_is_not_on_the_map_closes_its_way_for_a_while():
    box = Fault(0, "obstacle", pose=Pose(8, 1), radius=0.4)
    world = mission(TWO_WAYS_THROUGH, [robot("a", 3, 1)], [task("t", 15, 1)], faults=[box])
    world.run_until(lambda: view(world).closures, within=60)
    assert view(world).closures[0].cause.startswith("an obstacle that robot a met at (7.")
    world.run_until(lambda: view(world).task("t").state is TaskState.DONE, within=30)
    assert view(world).task("t").failures == 0
    world.run_until(lambda: not view(world).closures, within=60)


def test_a_robot_without_a_follower_is_an_obstacle_while_it_stands():
    world = mission(TWO_WAYS_THROUGH, [robot("a", 3, 1)], [task("t", 15, 1, "a")])
    world.allocator.submit(commands.ReportPose("plain", Pose(8, 1), is_periodic=False))
    world.run_until(lambda: position(world, "a")[0] > 8, within=20)
    assert position(world, "a")[1] > 3.5


def test_traffic_can_be_turned_off_and_on_while_robots_drive():
    world = convoy(TWO_WAYS_THROUGH)
    settings = view(world).settings
    for is_on in (False, True):
        world.run(3)
        world.allocator.submit(commands.Configure(replace(settings, traffic=is_on)))
        world.run(1)
        assert [each.follower.is_coordinated for each in world.robots] == [is_on, is_on]
    assert done(finished(world)) == {"1", "2"}


@pytest.mark.parametrize("name", ["a", "stranger"])
def test_progress_beyond_the_grant_frees_only_what_was_granted(name):
    world = convoy(ONE_WAY_THROUGH)
    world.run(3)
    real = world.robots[0].next_progress()
    end = view(world).robots["a"].traffic.granted[-1]
    wild = replace(real, robot=name, passed=2**63)
    world.allocator.submit(wild)
    world.allocator.submit(GrantProgress(name, 1, 1, Pose(1e6, 0), DrivingLimits(0, 0, 1, 0)))
    world.run(0.2)
    assert view(world).robots["a"].traffic.granted[0][0] <= end[0]


def test_a_robot_whose_states_are_lost_before_it_dies_keeps_the_space_that_it_is_in():
    world = convoy(ONE_WAY_THROUGH)
    world.run(4)
    world.robots[0].next_state = lambda only_if_changed: None
    world.run(3)
    world.robots[0].is_alive = False
    world.run(15)
    (x_first, _), *_, (x_last, _) = view(world).closures[0].points
    assert x_first <= position(world, "a")[0] <= x_last


def test_no_robot_sets_off_while_a_listed_one_may_be_anywhere():
    world = convoy(ONE_WAY_THROUGH, Fault(0, "silent", "b", 6))
    world.run(5.5)
    assert position(world, "a") == (3, 1)
    assert done(finished(world)) == {"1", "2"}


def test_a_new_exclusive_zone_takes_back_the_grants_that_lead_into_it():
    robots = [robot("a", 3, 1), robot("b", 3, 4)]
    world = mission(TWO_WAYS_THROUGH, robots, [task("1", 15, 1, "a"), task("2", 15, 4, "b")])
    world.run_until(lambda: position(world, "a")[0] > 10.5)
    zone = Zone("east", "exclusive", [(12, 0), (16, 0), (16, 5), (12, 5)])
    world.allocator.submit(commands.SetZones([zone]))
    result = finished(world)
    assert done(result) == {"1", "2"}
    assert (result.trace.poses[..., 0] > 12.1).sum(axis=1).max() == 1


def test_a_restart_gives_a_dead_robot_no_space_that_another_has_since_entered(tmp_path):
    robots = [robot("a", 4, 1), robot("b", 2, 1)]
    tasks = [task("1", 10, 1, "a", service_time=60), task("2", 9.2, 1, "b", service_time=20)]
    faults = Fault(12, "dead", "a"), Fault(13, "restart")
    world = mission(ONE_WAY_THROUGH, robots, tasks, faults=faults, state_file=tmp_path / "state")
    world.run(12)
    assert position(world, "b") == pytest.approx((9.2, 1), abs=0.1)
    world.run(15)
    assert [closure.points for closure in view(world).closures] == [((10, 1),)]


def test_a_robot_that_dies_before_its_first_grant_keeps_its_place_through_a_restart(tmp_path):
    robots, faults = (
        [robot("a", 8, 1), robot("b", 1, 1)],
        [Fault(2, "dead", "a"), Fault(3, "restart")],
    )
    tasks = [task("t", 15, 1, "b")]
    world = mission(ONE_WAY_THROUGH, robots, tasks, faults=faults, state_file=tmp_path / "state")
    world.robots[0].next_progress = lambda only_if_changed: None
    assert "robot a, which is lost" in finished(world).tasks[0].reason
