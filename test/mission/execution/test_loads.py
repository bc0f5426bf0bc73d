"""A load is picked up once, and belongs to its robot until it is off."""

import pytest
from support.missions import finish, give, job, record, robot_view, routes, work_done, world_with

from cmrta_ros.mission import commands
from cmrta_ros.model import InputError
from cmrta_ros.protocol import Outcome

PICKUP, DROPOFF = ("pickup", "t"), ("dropoff", "t")


def delivery(x=2, to=12, **fields):
    return job("t", x, dropoff={"x": to, "y": 0, "service_time": 2}, service_time=2, **fields)


def in_transit(**world):
    """Robot a carries t from 2 to 12, and is at about 5. Robot b is idle."""
    world = world_with((0, 0), (0, 8), **world)
    give(world, delivery(load=1))
    world.run_until(lambda: world.robots["a"].pose.x >= 5)
    return world


def permitted(**world):
    """Robot a has been given the permit for its pickup, in an order that has not reached it."""
    world = world_with((0, 0), (0, 8), **world)
    give(world, delivery())
    world.run_until(lambda: world.robots["a"].pose.x > 1)
    world.network.cannot_receive.add("a")
    world.run_until(lambda: record(world, "t").carrier)
    return world


def put_down_at(world, robot="a"):
    return [stop.pose.x for stop, _ in world.robots[robot].completed if stop.kind == "dropoff"]


def fail_drop_offs(world, *, beyond=0, outcome=Outcome("failed", "no room")):  # noqa: B008
    def on_arrival(stop):
        return outcome if stop.kind == "dropoff" and stop.pose.x > beyond else None

    world.robots["a"].on_arrival = on_arrival


def restart_allocator(world):
    world.allocator.kill()
    world.run(1)
    world.allocator.start()


def test_a_drop_off_is_held_until_its_pickup_is_recorded():
    world = world_with((0, 0))
    give(world, delivery(load=1))
    world.run_until(lambda: world.robots["a"].follower.activity == "working")
    assert (record(world, "t").carrier, record(world, "t").is_on_board) == ("a", False)
    world.network.cannot_send.add("a")
    world.run(3)
    assert (work_done(world, "a"), world.robots["a"].pose.x) == ([PICKUP], 2)
    world.network.cannot_send.clear()
    world.run(1)
    assert (robot_view(world, "a").carried, robot_view(world, "a").load) == (("t",), 1)
    finish(world)
    assert work_done(world, "a") == [PICKUP, DROPOFF]
    assert (record(world, "t").state, record(world, "t").carrier) == ("done", "")


def test_a_robot_lost_on_its_way_to_a_pickup_loses_the_job():
    world = world_with((0, 0), (0, 8))
    give(world, delivery())
    world.robots["a"].is_alive = False
    finish(world)
    assert work_done(world, "b") == [PICKUP, DROPOFF]


@pytest.mark.parametrize("restarts", [False, True])
def test_the_load_of_a_lost_robot_is_shown_and_waits_for_it(tmp_path, restarts):
    world = in_transit(state_file=tmp_path / "state")
    world.robots["a"].is_alive = False
    world.run(6)
    if restarts:
        restart_allocator(world)
    world.run(30)
    task = record(world, "t")
    assert (task.state, task.robot, task.is_on_board) == ("unassigned", "a", True)
    assert "on board of a, last recorded at (5.0, 0.0)" in task.reason
    assert "'t'" in world.mission.view().alerts["loads of a"].text
    world.robots["a"].is_alive = True
    finish(world)
    assert (work_done(world, "a"), work_done(world, "b")) == ([PICKUP, DROPOFF], [])
    assert not world.mission.view().alerts


def test_a_held_robot_keeps_its_load_until_it_is_released():
    world = in_transit()
    world.call(commands.HoldRobot("a"))
    world.run(20)
    assert record(world, "t").reason.endswith("(5.0, 0.0); the operator holds the robot")
    world.call(commands.ReleaseRobot("a"))
    finish(world)
    assert (work_done(world, "a"), work_done(world, "b")) == ([PICKUP, DROPOFF], [])


def test_only_the_operator_gives_a_lost_load_to_another_robot():
    world = in_transit()
    world.robots["a"].is_alive = False
    world.run(6)
    with pytest.raises(InputError, match="load_removed"):
        world.mission.apply(commands.RetryTasks(["t"]))
    assert world.mission.apply(commands.RetryTasks(["t"], load_removed=True)) == ["t"]
    finish(world)
    assert work_done(world, "b") == [PICKUP, DROPOFF]


def test_a_robot_lost_with_a_permit_keeps_the_job():
    world = permitted()
    world.run(30)
    assert "may be on board of a" in record(world, "t").reason
    assert routes(world) == {"a": [], "b": []}
    world.network.cannot_receive.clear()
    finish(world)
    assert sorted(work_done(world, "a") + work_done(world, "b")) == [DROPOFF, PICKUP]


@pytest.mark.parametrize("stop", [PICKUP, DROPOFF])
@pytest.mark.parametrize("down_for", [0, 10])
def test_a_follower_that_dies_with_its_report_moves_no_load_again(stop, down_for):
    world = world_with((0, 0), (2, 3))
    robot = world.robots["a"]
    give(world, delivery())
    world.run_until(
        lambda: robot.follower.activity == "working" and robot.follower.stop.key == stop
    )
    world.network.cannot_send.add("a")
    world.run_until(lambda: stop in work_done(world, "a"))
    robot.is_alive = False
    world.run(down_for)
    robot.restart()
    robot.is_alive = True
    world.network.cannot_send.clear()
    finish(world)
    assert (work_done(world, "a"), work_done(world, "b")) == ([PICKUP, DROPOFF], [])


@pytest.mark.parametrize(
    ("change", "remark"),
    [
        (commands.CancelTasks(["t"]), "a had already delivered its load"),
        (commands.SubmitTasks([delivery(to=7)]), "a finished it before the change arrived"),
    ],
)
def test_a_drop_off_whose_report_died_is_not_done_again_elsewhere(change, remark):
    world = in_transit()
    robot = world.robots["a"]
    world.run_until(lambda: robot.follower.activity == "working")
    world.network.cannot_send.add("a")
    world.run(6)
    robot.restart()
    world.call(change)
    world.network.cannot_send.clear()
    finish(world)
    assert put_down_at(world) == [12]
    assert record(world, "t").reason.endswith(remark)


def test_a_pickup_that_fails_after_a_restart_waits_for_the_operator():
    world = permitted()
    world.robots["a"].restart()
    world.robots["a"].on_arrival = lambda _: Outcome("failed", "blocked")
    world.network.cannot_receive.clear()
    world.run(20)
    world.call(commands.CancelTasks(["t"]))
    world.run(20)
    assert record(world, "t").state == "unassigned"
    assert "restarted during the pickup" in record(world, "t").reason
    world.call(commands.RetryTasks(["t"], load_removed=True))
    assert (record(world, "t").state, work_done(world, "b")) == ("cancelled", [])


@pytest.mark.parametrize(("stop", "place", "latest"), [(PICKUP, 2, 5), (DROPOFF, 6, 10)])
@pytest.mark.parametrize("down_for", [2, 30])
def test_a_restarted_follower_gets_no_permit_after_the_window(stop, place, latest, down_for):
    world = world_with((0, 0), (0, 30))
    robot = world.robots["a"]
    give(world, job("t", 2, latest=5, dropoff={"x": 6, "y": 0, "latest": 10}))
    world.run_until(lambda: robot.pose.x > place - 1)
    world.network.cannot_receive.add("a")
    world.run_until(lambda: world.now >= latest - 1)
    assert not robot_view(world, "a").stops[0].needs_permit
    robot.is_alive = False
    world.run(down_for)
    robot.restart()
    robot.is_alive = True
    world.network.cannot_receive.clear()
    world.run(10)
    assert stop not in work_done(world, "a")
    assert "window has closed; its load may be on board of a" in record(world, "t").reason
    world.call(commands.SubmitTasks([job("t", 2, dropoff=(6, 0))]))
    world.call(commands.RetryTasks(["t"], load_removed=stop == PICKUP))
    finish(world)
    assert (work_done(world, "a"), work_done(world, "b")) == ([PICKUP, DROPOFF], [])


def test_a_cancelled_pickup_keeps_its_window_through_a_restart():
    world = world_with((0, 0))
    give(world, delivery(latest=6))
    world.run_until(lambda: world.robots["a"].pose.x > 1)
    world.network.cannot_receive.add("a")
    world.run_until(lambda: record(world, "t").carrier)
    world.call(commands.CancelTasks(["t"]))
    world.run(10)
    world.robots["a"].restart()
    world.network.cannot_receive.clear()
    world.run(10)
    assert (record(world, "t").state, work_done(world, "a")) == ("unassigned", [])


def test_a_cancelled_job_that_is_found_not_to_be_on_board_is_not_picked_up():
    world = permitted()
    robot = world.robots["a"]
    robot.restart()
    robot.on_arrival = lambda _: Outcome("failed", "blocked")
    world.network.cannot_receive.clear()
    world.run_until(lambda: "restarted during" in record(world, "t").reason)
    robot.on_arrival = lambda _: None
    world.call(commands.CancelTasks(["t"]))
    world.call(commands.RetryTasks(["t"]))
    finish(world)
    assert (record(world, "t").state, work_done(world, "a")) == ("cancelled", [])


@pytest.mark.parametrize("seconds", range(1, 17, 2))
def test_a_delivery_goes_on_through_a_killed_allocator(tmp_path, seconds):
    world = world_with((0, 0), (0, 8), state_file=tmp_path / "state")
    give(world, delivery())
    world.run(seconds)
    restart_allocator(world)
    finish(world)
    assert (work_done(world, "a"), work_done(world, "b")) == ([PICKUP, DROPOFF], [])
    assert world.mission.view().done == 1


def test_a_load_cancelled_in_transit_is_taken_back(tmp_path):
    world = in_transit(state_file=tmp_path / "state")
    world.call(commands.CancelTasks(["t"]))
    restart_allocator(world)
    world.run(1)
    assert record(world, "t").is_open
    assert record(world, "t").reason.startswith("cancelled on request, so its load goes back")
    finish(world)
    assert (record(world, "t").state, put_down_at(world)) == ("cancelled", [2])


def test_a_cancellation_takes_back_a_permit_that_was_not_used():
    world = permitted()
    world.call(commands.CancelTasks(["t"]))
    assert record(world, "t").is_open
    world.network.cannot_receive.clear()
    finish(world)
    assert (record(world, "t").state, work_done(world, "a")) == ("cancelled", [])


@pytest.mark.parametrize(("stop", "place"), [(PICKUP, 2), (DROPOFF, 12)])
def test_a_cancellation_lets_work_that_has_begun_finish(stop, place):
    world = world_with((0, 0))
    follower = world.robots["a"].follower
    give(world, delivery())
    world.run_until(lambda: follower.activity == "working" and follower.stop.key == stop)
    world.call(commands.CancelTasks(["t"]))
    finish(world)
    assert (record(world, "t").state, put_down_at(world)) == ("cancelled", [place])


@pytest.mark.parametrize("is_cancelled_first", [False, True])
def test_a_job_that_moves_in_transit_gets_only_its_new_drop_off(is_cancelled_first):
    world = in_transit()
    if is_cancelled_first:
        world.call(commands.CancelTasks(["t"]))
    give(world, delivery(x=-3, to=8, load=5, robots=["b"]))
    assert robot_view(world, "a").load == 1
    finish(world)
    assert (work_done(world, "a"), put_down_at(world)) == ([PICKUP, DROPOFF], [8])
    assert record(world, "t").state == "done"


def test_a_job_cannot_lose_its_drop_off_in_transit():
    with pytest.raises(InputError, match="needs a drop-off, because a has its load"):
        in_transit().mission.apply(commands.SubmitTasks([job("t", 2)]))


def test_a_failed_pickup_goes_to_another_robot():
    world = world_with((0, 0), (0, 8))
    world.robots["a"].on_arrival = lambda _: Outcome("failed")
    give(world, delivery())
    finish(world)
    assert (work_done(world, "b"), record(world, "t").state) == ([PICKUP, DROPOFF], "done")


def test_a_drop_off_that_is_given_up_is_taken_back_and_fails():
    world = in_transit(retry_delay=1)
    fail_drop_offs(world, beyond=2)
    finish(world)
    task = record(world, "t")
    assert (task.state, put_down_at(world)) == ("failed", [2])
    assert "after attempt 3; a failed at the drop-off: no room; a took its load back" in task.reason


def test_a_drop_off_that_is_handed_back_costs_no_attempt():
    world = in_transit(retry_delay=1)
    fail_drop_offs(world, outcome=Outcome("handed_back"))
    world.run(30)
    assert (record(world, "t").failures, record(world, "t").carrier) == (0, "a")
    fail_drop_offs(world, outcome=None)
    finish(world)
    assert put_down_at(world) == [12]


def test_a_load_that_cannot_be_put_down_waits_for_the_operator_and_takes_room():
    world = world_with((0, 0, {"capacity": 1}), retry_delay=1, max_attempts=1)
    fail_drop_offs(world)
    give(world, delivery(load=1))
    world.run_until(lambda: record(world, "t").state == "unassigned")
    give(world, job("u", 1, load=1, dropoff=(3, 0)))
    world.run(30)
    assert work_done(world, "a") == [PICKUP]
    assert "on board of a" in world.mission.view().alerts["loads of a"].text
    fail_drop_offs(world, outcome=None)
    world.call(commands.RetryTasks(["t"]))
    finish(world)
    assert put_down_at(world) == [12, 3]


def test_a_retried_pickup_that_was_in_doubt_goes_to_another_robot_if_its_own_is_lost():
    world = permitted()
    robot = world.robots["a"]
    robot.restart()
    robot.on_arrival = lambda _: Outcome("failed", "blocked")
    world.network.cannot_receive.clear()
    world.run_until(lambda: "restarted during" in record(world, "t").reason)
    world.call(commands.RetryTasks(["t"]))
    world.step()
    robot.is_alive = False
    finish(world)
    assert work_done(world, "b") == [PICKUP, DROPOFF]
