"""Whole scenarios, through `simulate`."""

import math
import signal
import subprocess
import sys

import numpy as np
import pytest
from support.disc_missions import finish, position_at, quick_scenario
from support.missions import charger, walled_floor

from cmrta_ros.model import InputError, InputWarning, Pose, Robot, Task
from cmrta_ros.sim.headless import Fault, simulate
from cmrta_ros.sim.headless.scenario_simulation import ScenarioSimulation

PAIR = [Robot("a", 0, 0), Robot("b", 0, 6)]
ONE_EACH = [Task("s", 4, 0), Task("t", 4, 6)]


def scenario(robots=PAIR, tasks=ONE_EACH, **fields):
    return quick_scenario(robots, tasks, **fields)


def run(*arguments, **fields):
    return simulate(scenario(*arguments, **fields))


def test_the_result_agrees_with_the_trace():
    robots = [Robot("a", 4, 7, speed=0.8, range=30), Robot("b", 1, 1, end=Pose(2, 3, 1.0))]
    tasks = [Task("door", 6, 7.5, service_time=2), Task("near", 1, 2)]
    result = run(robots, tasks, metric=walled_floor(robot_radius=0.35))
    trace = result.trace
    assert (result.ending, result.contacts) == ("finished", ())
    assert np.diff(trace.times) == pytest.approx(0.1)
    assert (trace.times[0], trace.times[-1]) == (0, result.duration)
    for robot, driven in zip(robots, result.robots, strict=True):
        steps = np.hypot(*np.diff(trace.track(robot.name), axis=0).T)
        assert steps.sum() == pytest.approx(driven.distance, rel=0.002)
        assert 0.9 * robot.speed < steps.max() * 10 < robot.speed + 1e-9
        assert math.dist(trace.track(robot.name)[-1], robot.end_pose.position) < 0.1
    left = pytest.approx(30 - result.robots[0].distance, abs=1e-9)
    assert [robot.least_range for robot in result.robots] == [left, None]
    for task, outcome in zip(tasks, result.tasks, strict=True):
        for time in (outcome.done[0] - task.service_time, outcome.done[0]):
            assert math.dist(position_at(result, outcome.robot, time), task.position) < 0.12
    has_moved = np.diff(trace.poses, axis=0).any(axis=(1, 2))
    assert result.last_move == trace.times[1:][has_moved][-1]
    assert result.first_front.pick().route_of("a").tasks == ("door",)


def test_the_first_plan_is_the_one_that_keeps_the_robots_in_reach_of_a_charger():
    battery = {"end": "open", "range": 20, "full_range": 40, "charge_rate": 5}
    robots = [Robot("a", 0, 0, **battery), Robot("b", 1, 0, **battery)]
    tasks = [Task("t0", 0, -7), Task("t1", 8, 7), Task("t2", 3, 5)]
    given = scenario(robots, tasks, stations=[charger("dock", 0, 2)], duration=1)
    simulation = ScenarioSimulation(given)
    mission = simulation.allocator.mission
    simulation.run_until(lambda: mission.view().plan)
    followed = mission.view().plan.allocation
    assert finish(simulation).first_front.pick() == followed


DIGEST = """
import hashlib, sys
from cmrta_ros.mission import Settings
from cmrta_ros.model import Problem, Robot, Task
from cmrta_ros.sim.headless import Fault, Scenario, simulate
robots = [Robot(name, 0, 2 * n) for n, name in enumerate("abc")]
tasks = [Task(str(n), 1 + n % 3, 1.5 * n % 5) for n in range(6)]
faults = [Fault(2, "restart", duration=1), Fault(3, "silent", "b", 3)]
settings = Settings(time_limit=0.1, balance=1.0, threads=int(sys.argv[1]))
scenario = Scenario(Problem(robots, tasks), settings=settings, message_loss=0.3, faults=faults)
for seed in sys.argv[2:]:
    result = simulate(scenario, seed=int(seed))
    text = repr((result.tasks, result.robots)).encode()
    print(hashlib.sha256(text + result.trace.poses.tobytes()).hexdigest())
"""


def test_a_seed_gives_one_result_under_any_hash_seed_and_thread_count(monkeypatch):
    def digests(number, *seeds):
        monkeypatch.setenv("PYTHONHASHSEED", number)
        return subprocess.check_output([sys.executable, "-c", DIGEST, number, *seeds]).split()

    first, other_seed = digests("1", "7", "8")
    assert digests("2", "7") == [first]
    assert other_seed != first


def test_a_task_is_unknown_until_its_release():
    result = run(PAIR[:1], ONE_EACH[:1], release={"s": 30.25})
    assert position_at(result, "a", 30.2) == (0, 0)
    assert result.tasks[0].released == 30.25
    assert 34 < result.tasks[0].done[0] < 36


def test_a_duration_cuts_the_run_short_and_open_tasks_say_so():
    result = run(duration=2, release={"t": 5})
    assert (result.ending, result.duration) == ("duration", 2)
    assert [(t.state, t.released, t.done) for t in result.tasks] == [
        ("active", 0, ()),
        ("pending", None, ()),
    ]
    assert all("the run ended before" in task.reason for task in result.tasks)


def test_a_shift_that_is_over_early_has_a_whole_trace_without_being_stepped():
    seconds = []
    result = simulate(scenario(duration=8 * 3600), on_progress=lambda p: seconds.append(p.time))
    assert (result.ending, len(result.trace.times)) == ("duration", 288_001)
    assert isinstance(result.trace.poses, np.memmap)
    assert result.last_move < max(seconds) < 15
    assert (result.trace.poses[-1] == result.trace.poses[150]).all()


@pytest.mark.parametrize(
    ("duration", "times", "ending"), [(None, 1, "one_round"), (14, 3, "duration")]
)
def test_a_task_that_repeats_is_done_once_or_for_the_duration(duration, times, ending):
    robots = [Robot("a", 0, 0, end="open")]
    result = run(robots, [Task("t", 1, 0)], repeat_after={"t": 4}, duration=duration)
    assert (len(result.tasks[0].done), result.ending) == (times, ending)
    assert (np.diff(result.tasks[0].done) >= 4).all()


def test_limits_are_honoured_and_what_nobody_can_do_says_why():
    robots = [
        Robot("a", 0, 0, capacity=1, range=5),
        Robot("b", 0, 3, capabilities=["arm"], range=9),
    ]
    tasks = [
        *(Task(name, 1, y, load=1, excluded_robots=["b"]) for name, y in (("one", 0), ("two", -1))),
        Task("arm", 1, 1, requires=["arm"]),
        Task("far", 20, 0),
    ]
    result = run(robots, tasks)
    one, two, arm, far = result.tasks
    assert (result.ending, arm.robot) == ("finished", "b")
    assert sorted([one.state, two.state]) == ["done", "unassigned"]
    assert (far.state, "range" in far.reason) == ("unassigned", True)
    assert result.duration < 20


def test_a_busy_robot_sets_off_when_it_is_free():
    result = run([Robot("a", 0, 0, busy_for=250)], ONE_EACH[:1])
    assert 254 < result.tasks[0].done[0] < 257


def test_a_robot_whose_range_is_used_up_by_a_detour_stands():
    robots = [Robot("a", 0, 0, range=4.0, end="open"), Robot("b", 2, 0, range=0)]
    result = run(robots, ONE_EACH[:1], settings={"review_period": 0.0})
    assert (result.robots[0].distance, result.robots[0].least_range) == pytest.approx((4, 0))
    assert "range is used up" in result.robots[0].warning
    assert (result.ending, result.tasks[0].done) == ("finished", ())


def test_a_dead_robot_stands_and_another_does_its_task():
    result = run(faults=[Fault(1.5, "dead", "a")])
    assert [task.robot for task in result.tasks] == ["b", "b"]
    assert (result.ending, result.robots[0].died, result.robots[0].finish) == ("finished", 1.5, 1.5)


def test_a_dead_robot_that_comes_back_goes_on():
    result = run(PAIR[:1], ONE_EACH[:1], faults=[Fault(1.5, "dead", "a", 10)])
    assert position_at(result, "a", 1.5) == position_at(result, "a", 11.5)
    assert (result.tasks[0].state, result.robots[0].died) == ("done", None)


def test_overlapping_stalls_hold_a_robot_until_the_last_ends_and_count_as_waiting():
    faults = [Fault(1, "stall", "a", 3), Fault(2, "stall", "a", 4)]
    result = run(PAIR[:1], ONE_EACH[:1], faults=faults)
    assert position_at(result, "a", 1) == position_at(result, "a", 6) != position_at(result, "a", 7)
    assert result.robots[0].waited == pytest.approx(5, abs=0.3)
    assert result.tasks[0].state == "done"


def test_a_silent_robot_finishes_its_task_and_begins_no_further_stop_until_it_is_heard():
    result = run(PAIR[:1], ONE_EACH[:1], faults=[Fault(1, "silent", "a", 20)])
    assert (result.tasks[0].state, len(result.tasks[0].done)) == ("done", 1)
    assert result.tasks[0].done[0] < 6
    assert position_at(result, "a", 6) == position_at(result, "a", 21)
    assert position_at(result, "a", result.last_move) == pytest.approx((0, 0), abs=0.1)


def test_a_robot_that_hears_nothing_of_another_runs_into_it_and_that_is_counted():
    robots = [Robot("a", 0, 0), Robot("b", 2, 0, range=0)]
    result = run(robots, ONE_EACH[:1], faults=[Fault(0, "dead", "b")], duration=8)
    assert [(c.robot, c.other) for c in result.contacts] == [("a", "b")]
    assert result.robot_clearance == pytest.approx(0, abs=1e-6)


def test_a_restart_forgets_nothing_and_a_release_waits_for_it(tmp_path):
    tasks = [Task("early", 1, 0), Task("open", 4, 0), Task("late", 4, 1)]
    robots = [Robot("a", 0, 0, end="open")]
    given = scenario(robots, tasks, release={"late": 5}, faults=[Fault(3, "restart", duration=9)])
    result = simulate(given, state_file=tmp_path / "mission.db")
    assert [(task.state, len(task.done)) for task in result.tasks] == [("done", 1)] * 3
    assert result.tasks[0].done[0] < 3 < 12 < result.tasks[2].done[0]
    assert simulate(given).tasks == result.tasks
    with pytest.warns(InputWarning, match="already holds a mission"):
        again = simulate(given, state_file=tmp_path / "mission.db")
    assert [(task.state, task.done) for task in again.tasks] == [("done", ())] * 3


def test_a_run_that_ends_while_the_allocator_is_down_has_a_result():
    result = run(faults=[Fault(1, "restart", duration=100)], duration=2)
    assert [task.reason for task in result.tasks] == [
        "the allocator was down when the run ended"
    ] * 2


def test_lost_messages_lose_no_task():
    assert [task.state for task in run(message_loss=0.5).tasks] == ["done", "done"]


@pytest.mark.parametrize(
    ("fields", "ending"),
    [
        ({"message_loss": 1.0}, "stuck"),
        ({"faults": [Fault(0, "dead", "a")]}, "stuck"),
        ({"faults": [Fault(1, "dead", "a")], "repeat_after": {"s": 1}}, "finished"),
        ({"faults": [Fault(1, "stall", "a")]}, "stuck"),
    ],
    ids=["no message arrives", "dead at the start", "dead on patrol", "stalled for ever"],
)
def test_a_run_that_cannot_get_on_ends_and_says_why(fields, ending):
    result = run(PAIR[:1], ONE_EACH[:1], **fields)
    assert result.ending == ending
    assert result.duration < 300
    assert not result.tasks[0].done
    assert result.tasks[0].reason


def test_a_robot_that_is_silent_for_good_is_not_waited_for():
    tasks = [*ONE_EACH, Task("heavy", 1, 1, requires=["lift"])]
    result = run(PAIR, tasks, faults=[Fault(1, "silent", "b")])
    assert result.ending == "finished"
    assert [task.is_missed for task in result.tasks] == [False, False, True]


def test_a_run_without_a_duration_ends_at_the_limit(monkeypatch):
    monkeypatch.setattr("cmrta_ros.sim.headless.scenario_simulation.MAX_SECONDS", 2.0)
    result = run()
    assert (result.ending, result.duration) == ("max_duration", 2)


def test_a_fault_after_the_end_is_warned_of():
    faults = [Fault(600, "restart"), Fault(500, "dead", "a"), Fault(1, "stall", "a", 1)]
    with pytest.warns(InputWarning, match="'dead' at 500 s never happened, nor did 1 more"):
        assert run(faults=faults).robots[0].died is None


def test_a_run_without_tasks_ends_at_once():
    result = run(tasks=[])
    assert (result.ending, result.duration, result.last_move) == ("finished", 1, 0)
    assert result.first_front is None


def test_ctrl_c_gives_the_result_so_far():
    def on_progress(progress):
        if progress == (5, 2, 2):
            signal.raise_signal(signal.SIGINT)

    result = simulate(scenario(), on_progress=on_progress)
    assert (result.ending, result.duration) == ("interrupted", 5)
    assert all(task.done for task in result.tasks)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize(
    ("robots", "words"),
    [
        ([Robot("a", 5.05, 1)], "'a' starts at .5.05, 1., which is inside a wall"),
        ([Robot("a", 4.7, 1, radius=0.5)], "0.30 m from a wall, but its radius is 0.5 m"),
        ([Robot("a", 1, 1), Robot("b", 1.3, 1)], "'a' and 'b' start 0.30 m apart"),
    ],
)
def test_a_start_that_no_body_fits_in_is_refused(robots, words):
    with pytest.raises(InputError, match=words):
        run(robots, metric=walled_floor())


def test_a_robot_that_is_too_fast_for_the_driver_is_warned_of():
    with pytest.warns(InputWarning, match="'a' is faster than the 5 m/s"):
        run([Robot("a", 0, 0, speed=20)], [])


def test_an_obstacle_stops_a_robot_for_as_long_as_it_stands():
    obstacle = Fault(0, "obstacle", duration=6, pose=Pose(2, 0), radius=0.5)
    result = run(PAIR[:1], ONE_EACH[:1], faults=[obstacle])
    assert position_at(result, "a", 5.9) == pytest.approx((1.3, 0), abs=0.01)
    assert 6 < result.tasks[0].done[0] < 12


def test_errors_of_the_wheels_and_the_pose_take_a_robot_off_its_line_and_a_seed_repeats_them():
    def stray(**errors):
        return np.abs(run(PAIR[:1], ONE_EACH[:1], **errors).trace.track("a")[:35, 1]).max()

    assert stray() < 1e-9
    assert 0.002 < stray(wheel_error=0.1) < 0.1
    assert 0.01 < stray(pose_error=0.05) == stray(pose_error=0.05) < 0.08
