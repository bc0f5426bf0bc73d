"""Robots that go silent, come back, run short, or run nothing of ours."""

import math
from dataclasses import replace

import pytest
from support.missions import (
    finish,
    give,
    job,
    next_plan,
    record,
    routes,
    visits,
    walled_floor,
    world_with,
)

from cmrta_ros.mission import commands
from cmrta_ros.model import InputError, Pose
from cmrta_ros.model.limits import MAX_ROBOTS
from cmrta_ros.protocol import DONE, RobotProfile, RobotState, TaskReport


def presence(world, robot):
    return world.mission.view().robots[robot].presence


def park(world, robot, x, y=0):
    """Place a robot that is known by its localisation alone."""
    world.mission.apply(commands.ReportPose(robot, Pose(x, y), is_periodic=False))
    world.step()


def test_a_cut_off_robot_finishes_one_task_unheard_and_the_duplicate_is_reported():
    world = world_with((0, 0), (12, 0))
    give(world, job("first", 4), job("second", 3, 3))
    world.run(1)
    begun = world.robots["a"].follower.stop.task_id
    world.network.cannot_send.add("a")
    world.network.cannot_receive.add("a")
    finish(world)
    assert visits(world)["a"] == [begun]
    assert len(visits(world)["b"]) == 2
    world.network.cannot_send.clear()
    world.network.cannot_receive.clear()
    world.run(3)
    assert record(world, begun).duplicates == 1
    assert "twice" in record(world, begun).reason
    assert presence(world, "a") == "present"
    assert not world.robots["a"].follower.reports


def test_a_robot_that_is_heard_but_hears_nothing_loses_its_tasks():
    world = world_with((0, 0), (30, 0))
    world.network.cannot_receive.add("a")
    give(world, job("t", 1))
    finish(world)
    assert visits(world) == {"a": [], "b": ["t"]}


def test_a_moved_task_is_held_until_its_old_robot_has_let_go():
    world = world_with((0, 0), robot_timeout=30.0)
    give(world, job("first", 5), job("second", 50))
    world.run(1)
    world.network.cannot_receive.add("a")
    second = world.add_robot("b", 49, 0)
    world.run(3)
    assert routes(world)["b"] == ["second"]
    assert second.distance == 0
    world.network.cannot_receive.clear()
    finish(world)
    assert visits(world) == {"a": ["first"], "b": ["second"]}


def test_a_clock_that_stands_leaps_or_restarts_loses_nobody():
    world = world_with((0, 0), (50, 0))
    give(world, job("w", 20), job("e", 70))
    for robot in world.robots.values():
        robot.is_alive = False
    for _ in range(200):
        world.allocator.clock_offset -= 0.25
        world.step()
    for offset in (1e9, -world.now):
        world.allocator.clock_offset = offset
        for robot in world.robots.values():
            robot.is_alive = offset < 0
        world.step()
        assert (presence(world, "a"), presence(world, "b")) == ("present", "present")
    finish(world)
    assert visits(world) == {"a": ["w"], "b": ["e"]}


def test_a_dead_followers_odometry_does_not_keep_it_in_the_plan():
    world = world_with((0, 0))
    world.robots["a"].is_alive = False
    for _ in range(20):
        world.mission.apply(commands.ReportPose("a", Pose(0, 0)))
        world.step()
    assert presence(world, "a") == "lost"


def test_a_robot_known_only_by_localisation_may_be_silent_while_parked():
    world = world_with()
    park(world, "p", 0)
    give(world, job("t", 5))
    world.run(20)
    assert routes(world) == {"p": ["t"]}


def test_home_is_where_a_robot_was_first_seen_also_after_a_restart(tmp_path):
    world = world_with((1, 2), return_to_start=True, state_file=tmp_path / "mission.db")
    give(world, job("t", 10), job("u", 20))
    world.run(12)
    world.allocator.kill()
    world.allocator.start()
    finish(world)
    world.run_until(lambda: not world.mission.view().robots["a"].stops)
    assert world.robots["a"].pose.position == (1, 2)


def test_a_fall_in_reported_range_takes_a_robot_off_the_target_it_is_driving_to():
    world = world_with((0, 0, {"range": 100.0}), (50, 0))
    give(world, job("t", 20))
    world.run(2)
    world.robots["a"].stated_profile = RobotProfile(range=5.0)
    finish(world)
    assert visits(world) == {"a": [], "b": ["t"]}


@pytest.mark.parametrize("limit", ["range", "capacity"])
def test_a_configured_limit_counts_down_until_it_is_set_again(limit):
    world = world_with((0, 0))
    profile = RobotProfile(**{limit: 15.0})
    world.mission.apply(commands.ConfigureRobot("a", profile, None))
    give(world, job("out", 10, load=10))
    finish(world)
    world.run(2)
    give(world, job("back", 0, load=10))
    assert record(world, "back").state == "unassigned"
    assert limit in record(world, "back").reason
    world.mission.apply(commands.ConfigureRobot("a", profile, None, renewed=[limit]))
    finish(world)


def test_a_plain_robot_does_any_target_of_its_own_path_and_no_other():
    world = world_with()
    park(world, "p", 0)
    park(world, "q", 100)
    give(world, job("1", 5), job("2", 10), job("theirs", 95))
    for x in (9.6, 95):
        park(world, "p", x)
    assert [record(world, task).state == "done" for task in ("1", "2", "theirs")] == [0, 1, 0]


def test_a_plain_robot_does_no_target_through_a_wall():
    world = world_with(arrival_radius=1.0)
    world.mission.apply(commands.SetMetric(walled_floor()))
    park(world, "p", 4.7, 1)
    give(world, job("t", 5.4, 1))
    world.run(3)
    assert record(world, "t").state == "assigned"
    park(world, "p", 6.0, 1)
    world.run(3)
    assert record(world, "t").state == "done"


def test_a_plain_robot_keeps_its_target_once_it_moves():
    world = world_with()
    park(world, "p", 0)
    give(world, job("far", 20))
    give(world, job("near", 10))
    assert routes(world)["p"] == ["near", "far"]
    park(world, "p", 1)
    give(world, job("nearer", 5))
    assert routes(world)["p"][0] == "near"


def test_stops_face_the_way_of_arrival_round_a_wall_and_stand_clear_of_it():
    world = world_with()
    world.mission.apply(commands.SetMetric(walled_floor()))
    park(world, "p", 4, 1)
    give(world, job("t", 5.15, 1))
    pose = world.mission.view().robots["p"].stops[0].pose
    assert pose.yaw == pytest.approx(-math.pi / 2, abs=0.05)
    assert 5.2 <= pose.x <= 5.5


def test_a_report_without_a_ticket_counts_once():
    world = world_with()
    status = RobotState("s", Pose(0, 0), follows_route=True)
    world.mission.apply(status)
    give(world, job("t", 5, repeat_after=1))
    for _ in range(20):
        world.mission.apply(replace(status, reports=(TaskReport("t", 0, DONE),)))
        world.step()
    assert record(world, "t").times_done == 1
    assert routes(world) == {"s": ["t"]}


def test_a_late_state_does_not_move_a_robot_back():
    mission = world_with().mission
    for session, sequence, x in [(7, 1, 1), (7, 3, 3), (7, 2, 2), (8, 1, 4), (7, 4, 5)]:
        mission.apply(RobotState("s", Pose(x, 0), session=session, sequence=sequence))
        assert mission.view().robots["s"].pose.x in (1, 3, 4)


def test_two_robots_with_one_name_are_pointed_out():
    mission = world_with().mission
    for sequence in range(1, 40):
        for session in (7, 8):
            mission.apply(RobotState("s", Pose(0, 0), session=session, sequence=sequence))
    assert "two robots report as 's'" in mission.view().alerts["name s"][1]


def test_a_robot_taken_off_the_list_gives_up_its_tasks():
    world = world_with()
    world.mission.apply(commands.ListRobots(["p", "q"]))
    park(world, "p", 0)
    park(world, "q", 50)
    give(world, job("t", 5))
    world.mission.apply(commands.ListRobots(["q"]))
    next_plan(world)
    assert routes(world) == {"p": [], "q": ["t"]}


@pytest.mark.parametrize("name", ["", "1st", "a-b", "a/b", "a__b", "é", "a\n", "x" * 101])
def test_a_name_that_cannot_be_part_of_a_topic_is_refused(name):
    with pytest.raises(InputError, match="illegal"):
        world_with().mission.apply(RobotState(name, Pose(0, 0)))


def test_long_lost_robots_make_room_for_a_new_one_but_present_ones_do_not(tmp_path):
    world = world_with((0, 0), state_file=tmp_path / "m.db")
    for number in range(MAX_ROBOTS - 1):
        world.mission.apply(RobotState(f"old{number}", Pose(0, 0)))
    with pytest.raises(InputError, match="limit is 1,000"):
        world.mission.apply(RobotState("new", Pose(0, 0)))
    world.run(5)
    for name in ("new", "newer"):
        world.add_robot(name, 50, len(name))
        give(world, job(name, 51, len(name)))
        finish(world)
        assert visits(world)[name] == [name]
        world.allocator.kill()
        world.allocator.start()
    assert len(world.mission.view().robots) == MAX_ROBOTS
    assert {"a", "new", "newer"} <= world.mission.view().robots.keys()
