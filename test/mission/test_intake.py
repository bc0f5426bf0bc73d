"""Preloading, refusing and retrying jobs, and the results of their work."""

import pytest
from support.missions import finish, give, job, record, visits, world_with

from cmrta_ros.mission import Mission, Settings, commands, events
from cmrta_ros.model import InputError, Task
from cmrta_ros.protocol import Job, Outcome


def test_preloaded_times_count_from_the_start_of_the_mission_in_every_run(tmp_path):
    preload = commands.PreloadTasks([job("plain", 1), job("timed", 2, earliest=5, deadline=60)])
    mission = Mission(Settings(), state_file=tmp_path / "state")
    assert mission.apply(preload) == ["plain"]
    mission.advance(1000.0, 0.0)
    mission.tick()
    expected = job("timed", 2, earliest=1005, deadline=1060)
    assert mission.view().task("timed").job == expected
    mission.close()

    mission = Mission(Settings(), state_file=tmp_path / "state")
    mission.advance(5000.0, 0.0)
    assert mission.apply(preload) == []
    assert mission.view().task("timed").job == expected
    assert not any("differs" in line.text for line in mission.close())


@pytest.mark.parametrize("task", [Task("t", place="door"), Task("t", 0, 0, dropoff="door")])
@pytest.mark.parametrize("command", [commands.SubmitTasks, commands.PreloadTasks])
def test_a_place_that_was_never_resolved_is_refused_with_its_whole_batch(command, task):
    mission = Mission(Settings())
    with pytest.raises(InputError, match="task 't': the place 'door' is not known"):
        mission.apply(command([job("plain", 0), Job(task)]))
    assert not mission.view().open_tasks


@pytest.mark.parametrize("repeat_after", [0, 11])
def test_an_interval_that_cannot_be_kept_is_refused(repeat_after):
    with pytest.raises(InputError, match="task 't': max_interval"):
        job("t", 0, repeat_after=repeat_after, max_interval=10)


@pytest.mark.parametrize("ids", [None, ["bad", "good", "unknown"]])
def test_a_retry_finds_the_failed_tasks_of_an_earlier_run(tmp_path, ids):
    world = world_with((0, 0), state_file=tmp_path / "state", history_size=0)
    robot = world.robots["a"]
    robot.on_arrival = lambda stop: Outcome("failed", retry=False) if stop.pose.x == 1 else None
    give(world, job("bad", 1), job("good", 2))
    finish(world)
    world.allocator.kill()
    world.allocator.start()
    robot.on_arrival = lambda _: None
    assert world.mission.apply(commands.RetryTasks(ids)) == ["bad"]
    assert record(world, "bad").failures == 0
    finish(world)
    assert visits(world)["a"] == ["good", "bad"]


def test_the_result_of_each_stop_is_an_event(monkeypatch):
    world, changes = world_with((0, 0)), []
    tick = world.mission.tick

    def observed_tick():
        happened = tick()
        changes.extend(each.task for each in happened if isinstance(each, events.TaskChanged))
        return happened

    def work(_, work, now):
        return Outcome("done", f"{work.operation} at 71 C", extras=(("max", "71"),))

    monkeypatch.setattr(world.mission, "tick", observed_tick)
    monkeypatch.setattr("cmrta_ros.following.TimedWork.work", work)
    give(world, job("t", 1, dropoff=(2, 0)))
    finish(world)
    picked_up = next(task for task in changes if task.is_on_board)
    assert (picked_up.result.reason, picked_up.robot) == ("pickup at 71 C", "a")
    assert (changes[-1].state, changes[-1].result.reason) == ("done", "dropoff at 71 C")
    assert changes[-1].result.extras == (("max", "71"),)


def test_a_patrol_that_comes_before_the_clock_runs_counts_from_its_first_reading():
    mission = Mission(Settings())
    mission.apply(commands.SubmitTasks([job("round", 1, repeat_after=10, max_interval=60)]))
    mission.tick()
    mission.advance(5000.0, 0.1)
    mission.tick()
    patrol = mission.view().task("round")
    assert (patrol.released_at, patrol.deadline, patrol.is_overdue) == (5000, 5060, False)


@pytest.mark.parametrize(
    ("change", "advice", "state"),
    [
        (commands.SubmitTasks([job("t", 2, dropoff=(6, 0))]), "give it another, see", "pending"),
        (commands.CancelTasks(["t"]), "see", "cancelled"),
    ],
)
def test_a_pickup_in_doubt_after_its_window_says_how_to_retry_it(change, advice, state):
    world = world_with((0, 0))
    robot = world.robots["a"]
    give(world, job("t", 2, latest=5, service_time=20, dropoff=(6, 0)))
    world.run_until(lambda: record(world, "t").carrier)
    robot.is_alive = False
    world.run(30)
    robot.restart()
    robot.is_alive = True
    world.run(5)
    world.call(change)
    with pytest.raises(InputError, match=f"window has closed: {advice} .*retry with load_removed"):
        world.mission.apply(commands.RetryTasks(["t"]))
    assert world.mission.apply(commands.RetryTasks(["t"], load_removed=True)) == ["t"]
    assert record(world, "t").state == state
