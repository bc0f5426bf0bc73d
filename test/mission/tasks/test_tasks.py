"""How tasks come, change, repeat and end."""

from itertools import pairwise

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
from cmrta_ros.model import InputError, Pose, Task
from cmrta_ros.model.limits import MAX_TASKS
from cmrta_ros.protocol import Job, Outcome, RobotProfile


def test_a_task_goes_from_pending_to_done():
    world = world_with((0, 0))
    world.mission.apply(commands.SubmitTasks([job("t", 3)]))
    states = [record(world, "t").state]
    while world.mission.view().open_tasks:
        world.step()
        states.append(record(world, "t").state)
    assert list(dict.fromkeys(states)) == ["pending", "assigned", "active", "done"]
    assert record(world, "t").robot == "a"


def test_a_done_task_is_done_again_only_when_it_changes_even_after_it_left_the_history():
    world = world_with((0, 0), history_size=1)
    give(world, job("old", 1), job("new", 2))
    finish(world)
    assert list(world.mission.view().closed_tasks) == ["new"]
    world.mission.apply(commands.SubmitTasks([job("old", 1)]))
    assert not world.mission.view().open_tasks
    give(world, job("old", 1, revision=1))
    finish(world)
    assert visits(world)["a"] == ["old", "new", "old"]
    assert world.mission.view().done == 3


def test_a_task_that_moves_is_done_at_its_new_place_only():
    world = world_with((0, 0))
    give(world, job("t", 10))
    world.run(2)
    give(world, job("t", 0, 5))
    finish(world)
    assert world.robots["a"].pose.position == (0, 5)
    assert visits(world)["a"] == ["t"]


def test_a_changed_requirement_takes_the_task_from_a_robot_that_is_on_its_way():
    world = world_with((0, 0), (30, 0, {"capabilities": frozenset(["arm"])}))
    give(world, job("t", 10))
    world.run(2)
    give(world, job("t", 10, requires=["arm"]))
    finish(world)
    assert visits(world) == {"a": [], "b": ["t"]}


def test_a_patrol_repeats_after_its_wait_until_it_is_cancelled():
    world = world_with((0, 0))
    give(world, job("gate", 1, repeat_after=20))
    world.run(70)
    times = [when for _, when in world.robots["a"].completed]
    assert len(times) == record(world, "gate").times_done == 4
    assert all(20 <= later - earlier <= 22 for earlier, later in pairwise(times))
    world.mission.apply(commands.CancelTasks(["gate"]))
    world.run(40)
    assert len(world.robots["a"].completed) == 4


def test_a_failure_that_no_robot_could_mend_is_final():
    world = world_with((0, 0), (5, 0))
    world.robots["a"].on_arrival = lambda _: Outcome("failed", "the shelf is empty", retry=False)
    give(world, job("t", 1))
    finish(world)
    assert (record(world, "t").state, record(world, "t").failures) == ("failed", 1)


def test_a_lone_robot_tries_again_after_the_delay():
    world = world_with((0, 0), retry_delay=10.0)
    outcomes = [None, Outcome("failed")]
    world.robots["a"].on_arrival = lambda _: outcomes.pop()
    give(world, job("t", 1))
    finish(world)
    assert 12 < world.robots["a"].completed[0][1] < 16


def test_an_unassigned_task_says_why_and_is_taken_when_a_fit_robot_joins():
    world = world_with((0, 0))
    give(world, job("weld", 5, requires=["torch"]), job("look", 2))
    assert record(world, "weld").state == "unassigned"
    assert "'torch'" in record(world, "weld").reason
    world.add_robot("b", 9, 0, RobotProfile(capabilities=frozenset(["torch"])))
    finish(world)
    assert visits(world) == {"a": ["look"], "b": ["weld"]}


def test_a_change_of_the_map_moves_a_task_and_then_frees_it():
    world = world_with((4, 1), (9.5, 1))
    world.mission.apply(commands.SetPaused(True))
    give(world, job("t", 6, 1))
    assert routes(world) == {"a": ["t"], "b": []}
    world.mission.apply(commands.SetMetric(walled_floor()))
    next_plan(world)
    assert routes(world) == {"a": [], "b": ["t"]}

    world.robots["b"].follower.unavailable_reason = "charging"
    next_plan(world)
    assert max(y for _, y in world.mission.view().robots["a"].stops[0].leg) > 8
    world.mission.apply(commands.SetMetric(walled_floor(door=False)))
    next_plan(world)
    assert record(world, "t").state == "unassigned"
    assert "reach" in record(world, "t").reason


def test_targets_keep_their_identity_in_any_order_and_start_over_after_an_empty_set():
    world = world_with((0, 0))
    poses = [Pose(1, 0), Pose(2, 0), Pose(2, 0)]
    world.mission.apply(commands.SetTargets(poses))
    finish(world)
    world.mission.apply(commands.SetTargets([Pose(2, 1e-6), Pose(2, 0), Pose(1, 0)]))
    assert not world.mission.view().open_tasks
    world.mission.apply(commands.SetTargets([]))
    world.mission.apply(commands.SetTargets(poses))
    finish(world)
    assert len(visits(world)["a"]) == 6


def test_a_target_never_takes_the_id_of_a_task():
    world = world_with((0, 0))
    world.mission.apply(commands.SubmitTasks([job("target-1", 1)]))
    assert world.mission.apply(commands.AddTarget(Pose(2, 0))) == ["target-2"]


def test_a_pause_stops_the_robots_and_nobody_is_taken_for_stuck():
    world = world_with((0, 0), (50, 0))
    give(world, job("t", 10))
    world.run(2)
    world.mission.apply(commands.SetPaused(True))
    world.step()
    place = world.robots["a"].pose
    world.run(200)
    assert world.robots["a"].pose == place
    world.mission.apply(commands.SetPaused(False))
    finish(world)
    assert visits(world)["a"] == ["t"]


def test_what_is_refused_changes_nothing():
    world = world_with((0, 0))
    with pytest.raises(InputError, match="two different tasks"):
        world.mission.apply(commands.SubmitTasks([job("fine", 0), job("t", 1), job("t", 2)]))
    with pytest.raises(InputError, match="limit of 50,000"):
        world.mission.apply(commands.SetTargets([Pose(0, 0)] * (MAX_TASKS + 1)))
    with pytest.raises(InputError, match=r"cmrta\.deadline"):
        world.mission.apply(
            commands.SubmitTasks([Job(Task("t", 0, 0), extras=(("cmrta.deadline", "noon"),))])
        )
    assert not world.mission.view().open_tasks


def test_the_stop_time_counts_in_the_plan_and_is_not_waited_out():
    world = world_with((0, 0), stop_time=2.0)
    give(world, job("a", 3), job("b", 5, service_time=1))
    assert world.mission.view().plan.allocation.longest == 5 + 1 + 2 * 2
    stops = world.mission.view().robots["a"].stops
    assert [stop.job.task.service_time for stop in stops] == [0, 1]


@pytest.mark.parametrize("retry", [True, False])
def test_a_patrol_behind_a_shut_door_is_tried_each_time_under_a_warning(tmp_path, retry):
    world = world_with((0, 0), state_file=tmp_path / "m.db", retry_delay=1.0)
    tries = []

    def door(_):
        tries.append(world.now)
        return Outcome("failed", "the door is shut", retry) if world.now < 300 else None

    def warning():
        return world.mission.view().alerts.get("task 'gate'", ("", ""))

    world.robots["a"].on_arrival = door
    give(world, job("gate", 1, repeat_after=60))
    world.run(150)
    assert len(tries) == 3 * (3 if retry else 1)
    world.allocator.kill()
    world.allocator.start()
    assert warning()[0] == "warning"
    assert " missed 3 occurrences" in warning()[1]
    assert "the door is shut" in warning()[1]
    world.run_until(lambda: record(world, "gate").times_done)
    assert world.now < 370
    assert warning() == ("", "")


def test_cancelling_a_patrol_that_fails_ends_its_warning():
    world = world_with((0, 0), max_attempts=1)
    world.robots["a"].on_arrival = lambda _: Outcome("failed")
    give(world, job("gate", 1, repeat_after=60))
    world.run_until(lambda: world.mission.view().alerts)
    world.mission.apply(commands.CancelTasks(["gate"]))
    assert not world.mission.view().alerts


@pytest.mark.parametrize("others", [0, 1])
def test_a_task_waits_for_the_only_fit_robot_while_it_is_out_and_says_so(others):
    world = world_with((0, 0, {"capabilities": frozenset(["camera"])}), *[(9, 9)] * others)
    give(world, job("photo", 20, requires=["camera"]))
    world.robots["a"].follower.unavailable_reason = "its lidar is silent"
    world.run(60)
    task = record(world, "photo")
    assert (task.state, task.failures) == ("unassigned", 0)
    assert task.reason == (
        "it waits for a robot with 'camera'; out of the fleet: "
        "a (it is not available: its lidar is silent)"
    )
    world.robots["a"].follower.unavailable_reason = ""
    finish(world)
    assert visits(world)["a"] == ["photo"]


def test_a_capability_that_no_robot_has_is_still_named_while_one_is_out():
    world = world_with((0, 0), (9, 9))
    world.robots["a"].follower.unavailable_reason = "repair"
    world.step()
    give(world, job("weld", 5, requires=["torch"]))
    assert "which no robot has" in record(world, "weld").reason


@pytest.mark.parametrize("stop_time", [0.0, 10.0])
def test_the_longest_legal_service_time_holds_up_no_other_task(stop_time):
    world = world_with((0, 0), (30, 0), stop_time=stop_time)
    give(world, job("for ever", 5, service_time=1e12))
    world.run(1)
    give(world, job("on its way", 6))
    world.run(10)
    give(world, job("at work", 5.5))
    world.run(60)
    assert set(world.mission.view().open_tasks) == {"for ever"}
    assert record(world, "for ever").state == "active"
    assert not world.mission.view().alerts


def test_a_route_that_lost_a_task_during_the_search_is_costed_with_its_stop_times():
    world = world_with((0, 0), stop_time=10.0)
    give(world, job("1", 2), job("2", 10), job("3", 20))
    world.allocator.search_delay = 3.0
    give(world, job("4", 40))
    route = world.mission.view().plan.allocation.routes[0]
    assert (route.tasks, route.distance, route.cost) == (("2", "3", "4"), 38, 68)


def test_endless_work_that_is_cancelled_keeps_its_robot_out_of_plans_until_it_restarts():
    world = world_with((0, 0), (30, 0))
    give(world, job("for ever", 5, service_time=1e12))
    world.run(10)
    world.mission.apply(commands.CancelTasks(["for ever"]))
    give(world, job("beside it", 6))
    finish(world)
    world.robots["a"].restart()
    world.step()
    give(world, job("behind it", 4))
    finish(world)
    assert visits(world) == {"a": ["behind it"], "b": ["beside it"]}
