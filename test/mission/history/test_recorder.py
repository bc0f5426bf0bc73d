import math
import random
import tracemalloc
from collections import Counter
from itertools import pairwise

import pytest
from support.full_disk import no_room_to_write
from support.missions import charger, finish, give, job, world_with

from cmrta_ros.mission import Mission, Settings, commands, read_report
from cmrta_ros.model import Pose
from cmrta_ros.protocol import OdometerReading, RobotState

WALL_CLOCK = 1.8e9


@pytest.fixture
def path(tmp_path):
    return tmp_path / "mission.db"


def report_at_the_end(world, path):
    world.mission.close()
    return read_report(path)


def activities(shift, robot="a"):
    """The robot's periods of more than a second, in order."""
    periods = [p for p in shift.periods if p.robot == robot and p.end - p.start > 1]
    return [period.activity for period in periods]


class Script:
    """A mission with one robot, whose messages the test makes."""

    def __init__(self, path, **settings):
        self.mission = Mission(Settings(**settings), state_file=path)
        self.time, self.wall = WALL_CLOCK, 0.0

    def run(self, seconds, command_at, *, rate=4):
        for step in range(1, round(seconds * rate) + 1):
            self.time, self.wall = self.time + 1 / rate, self.wall + 1 / rate
            self.mission.advance(self.time, self.wall)
            if command := command_at(step / rate):
                self.mission.apply(command)
            self.mission.tick()


def pose_at(x, y=0.0):
    return commands.ReportPose("a", Pose(x, y), is_periodic=True)


def state(activity, metres=0.0, session=1):
    odometer = OdometerReading(session, metres)
    return RobotState("a", Pose(0, 0), activity=activity, session=session, odometer=odometer)


def test_a_follower_drives_waits_works_and_rests(path):
    world = world_with((0, 0), state_file=path)
    give(world, job("t", 10, service_time=5, earliest=20, deadline=21))
    finish(world)
    world.run(8)
    shift = report_at_the_end(world, path)
    (robot,), (done,) = shift.robots, shift.endings()
    assert activities(shift)[-4:] == ["driving", "waiting", "working", "idle"]
    assert robot.distance == pytest.approx(10, abs=0.4)
    assert robot.seconds["driving"] == pytest.approx(10, abs=1)
    assert robot.seconds["working"] == pytest.approx(5, abs=0.6)
    assert sum(robot.seconds.values()) == pytest.approx(shift.seconds)
    assert (done.task_id, done.robot, done.time) == ("t", "a", pytest.approx(25, abs=1.5))
    assert robot.tasks == shift.tasks
    assert (robot.tasks.done, robot.tasks.late) == (1, 1)
    assert robot.tasks.lateness == pytest.approx(done.time - 21)
    assert robot.tasks.wait == pytest.approx(done.time, abs=0.5)


def test_a_pause_on_the_way_is_no_driving(path):
    world = world_with((0, 0), state_file=path, return_to_start=False)
    give(world, job("t", 10))
    world.run(4)
    world.mission.apply(commands.SetPaused(True))
    world.run(30)
    world.mission.apply(commands.SetPaused(False))
    finish(world)
    (robot,) = report_at_the_end(world, path).robots
    assert robot.seconds["driving"] == pytest.approx(10, abs=1)
    assert robot.seconds["waiting"] == pytest.approx(30, abs=1)


def test_a_robot_known_only_by_noisy_poses_has_periods_and_a_distance(path):
    script, rng = Script(path, robot_timeout=3.0), random.Random(0)

    def noisy(x):
        return pose_at(x + rng.gauss(0, 0.03), rng.gauss(0, 0.03))

    script.run(20, lambda _: noisy(0))
    script.run(30, lambda seconds: noisy(0.5 * seconds))
    script.run(10, lambda _: noisy(15))
    # The localisation jumps, and then it falls silent.
    script.run(10, lambda _: noisy(40))
    script.run(13, lambda _: None)
    shift = report_at_the_end(script, path)
    (robot,) = shift.robots
    assert activities(shift) == ["idle", "driving", "idle", "out"]
    assert robot.distance == pytest.approx(15, abs=0.5)
    assert robot.seconds["driving"] == pytest.approx(30, abs=1.5)
    assert robot.seconds["out"] == pytest.approx(10, abs=0.5)


def test_the_distance_survives_restarts_of_the_allocator_and_of_the_follower(path):
    script = Script(path)
    # The first 100 m are from before the mission.
    script.run(20.25, lambda seconds: state("driving", 100 + seconds - 0.25))
    script.mission.abort()
    script = Script(path)
    script.time += 50
    script.run(10, lambda seconds: state("driving", 150 + seconds))
    script.run(10, lambda seconds: state("charging", 3, session=2))
    shift = report_at_the_end(script, path)
    (robot,) = shift.robots
    assert robot.distance == pytest.approx(63)
    assert math.fsum(period.distance for period in shift.periods) == pytest.approx(63)
    # The time without an allocator is in no period.
    assert robot.seconds["driving"] == pytest.approx(30, abs=2.5)
    assert robot.seconds["charging"] == pytest.approx(9.75)


@pytest.mark.parametrize("step", [-1000, 3600, 100 - WALL_CLOCK])
def test_a_clock_that_is_set_adds_no_time_and_takes_none(path, step):
    script = Script(path)
    script.run(10, lambda _: state("working"))
    script.time += step
    script.run(10, lambda _: state("working"))
    shift = report_at_the_end(script, path)
    assert shift.robots[0].seconds["working"] == shift.seconds == pytest.approx(19.5)


def test_each_occurrence_counts_once(path):
    world = world_with((0, 0), state_file=path)
    give(world, job("round", 1, repeat_after=20.0))
    world.run(5)
    # This shows the task as done once more.
    world.mission.apply(commands.SubmitTasks([job("round", 1, repeat_after=10.0)]))
    world.run(30)
    shift = report_at_the_end(world, path)
    assert shift.done == shift.tasks.done == len(shift.endings()) >= 3
    assert shift.done == len(world.robots["a"].completed)


def busy_shift(path, **settings):
    """Return the report of two robots with a stream of tasks, and an allocator that is killed."""
    world, rng = world_with((0, 0), (5, 0), state_file=path, **settings), random.Random(1)
    for number in range(6):
        task = job(f"t{number}", rng.uniform(0, 8), service_time=1, deadline=world.now + 3)
        world.call(commands.SubmitTasks([task]))
        world.run(rng.uniform(0, 3))
        if number % 3 == 1:
            world.allocator.kill()
            world.run(1)
            world.allocator.start()
            world.step()
    finish(world)
    return report_at_the_end(world, path)


def test_the_totals_are_those_of_all_events_however_few_are_kept(tmp_path):
    whole = busy_shift(tmp_path / "whole.db")
    done = list(whole.endings())
    assert whole.detail_from is None
    assert whole.tasks.done == len(done) == 6
    assert whole.tasks.wait == pytest.approx(sum(task.wait for task in done))
    assert whole.tasks.late == sum(task.lateness > 0 for task in done) > 0
    for robot in whole.robots:
        periods, seconds = [p for p in whole.periods if p.robot == robot.name], Counter()
        for period in periods:
            seconds[period.activity] += period.end - period.start
        assert robot.seconds == pytest.approx({each: seconds[each] for each in robot.seconds})
        assert all(earlier.end <= later.start for earlier, later in pairwise(periods))
    for kept in (0, 20):
        short = busy_shift(tmp_path / f"{kept}.db", stored_events=kept)
        assert (short.tasks, short.robots) == (whole.tasks, whole.robots)
        assert len(short.task_events) + len(short.periods) == kept
        later = [event for event in whole.task_events if event.time > short.detail_from]
        assert set(later) <= set(short.task_events) < set(whole.task_events)


def test_poses_cause_few_writes(path):
    script, versions = Script(path), set()

    def drive(seconds):
        versions.add(path.read_bytes())
        return pose_at(seconds)

    script.run(30, drive, rate=10)
    script.mission.abort()
    assert len(versions) <= 6
    assert read_report(path).robots[0].distance > 19


def flicker(seconds):
    return state("working" if round(seconds * 4) % 2 else "waiting")


def test_a_full_disk_loses_old_detail_but_no_total_and_fills_no_memory(path, monkeypatch):
    monkeypatch.setattr("cmrta_ros.mission.history.recorder._MAX_UNSAVED_EVENTS", 20)
    script = Script(path)
    script.run(20, flicker)
    with no_room_to_write():
        script.run(20, flicker)
        tracemalloc.start()
        script.run(250, flicker)
        grown, _ = tracemalloc.get_traced_memory()
        tracemalloc.stop()
    shift = report_at_the_end(script, path)
    assert grown < 50_000
    assert shift.robots[0].seconds["working"] == pytest.approx(145)
    assert shift.time - 7 < shift.detail_from < shift.time - 4


def test_a_charge_a_load_on_board_and_a_hold_show(path):
    battery = {"range": 20, "full_range": 100, "charge_rate": 5}
    world = world_with((0, 0, battery), state_file=path, stations=[charger("c", 2)])
    give(world, job("tote", 5, dropoff=(45, 0), load=1))
    world.run_until(lambda: world.mission.view().task("tote").is_on_board)
    world.run_until(lambda: world.robots["a"].pose.x > 10)
    world.mission.apply(commands.HoldRobot("a"))
    world.run(10)
    shift = report_at_the_end(world, path)
    charged = world.robots["a"].battery.charging_time
    assert shift.robots[0].seconds["charging"] == pytest.approx(charged, abs=1) != 0
    assert [(task.task_id, task.robot) for task in shift.on_board] == [("tote", "a")]
