"""What a mission gives its users: events, and views that stay as they are."""

import dataclasses
import random
from contextlib import closing

import pytest
from support.missions import job

from cmrta_ros.common.alerts import LogMessage
from cmrta_ros.mission import Mission, Settings, commands, events, propose
from cmrta_ros.mission.storage import StateFile
from cmrta_ros.model import InputError, Pose
from cmrta_ros.protocol import DONE, Heartbeat, RobotProfile, RobotState, RouteOrder, TaskReport

SETTINGS = Settings(iterations=1, threads=1, settle_time=0.0, return_to_start=False)


@pytest.fixture
def mission():
    with closing(Mission(SETTINGS)) as mission:
        yield mission


def of_kind(happened, kind):
    return [event for event in happened if isinstance(event, kind)]


def turn(mission, now, *given):
    """Apply commands, answer the search that they cause, and return all events."""
    mission.advance(now, now)
    for command in given:
        mission.apply(command)
    happened = mission.tick()
    for search in of_kind(happened, events.SearchRequested):
        mission.apply(commands.FinishSearch(search.request, propose(search.request)))
        happened += mission.tick()
    return happened


def state(x, **fields):
    return RobotState("a", Pose(x, 0), follows_route=True, **fields)


def test_a_task_goes_from_a_command_to_an_order_and_each_step_is_an_event(mission):
    happened = turn(mission, 10.0, state(0), commands.SubmitTasks([job("t", 5)]))
    assert happened[0] == events.RobotAdded("a")
    (order,), (committed,) = of_kind(happened, RouteOrder), of_kind(happened, events.PlanCommitted)
    (stop,) = order.stops
    assert (stop.job, order.plan) == (job("t", 5), committed.plan.number)
    assert happened[happened.index(order) + 1] == Heartbeat(order.session, 2, 5.0, {"a": 1})

    happened += turn(mission, 11.0, state(1, activity="driving", task_id="t"))
    happened += turn(mission, 15.0, state(5, reports=(TaskReport("t", stop.ticket, DONE),)))
    changes = [(e.time, e.task.state, e.task.robot) for e in of_kind(happened, events.TaskChanged)]
    assert changes == [
        (10, "pending", ""),
        (10, "assigned", "a"),
        (11, "active", "a"),
        (15, "done", "a"),
    ]
    assert LogMessage("info", "robot a has done task 't'") in happened
    assert mission.tick() == []


def test_a_view_cannot_be_changed_and_stays_as_the_mission_goes_on(mission):
    turn(mission, 1.0, state(0), commands.SubmitTasks([job("t", 5)]))
    view = mission.view()
    as_it_was = repr(view)
    with pytest.raises(dataclasses.FrozenInstanceError):
        view.paused = True
    for mapping in (view.open_tasks, view.closed_tasks, view.robots, view.alerts):
        with pytest.raises(TypeError):
            mapping["new"] = None
    turn(mission, 2.0, state(1), commands.CancelTasks(["t"]), commands.AddTarget(Pose(3, 3)))
    assert repr(view) == as_it_was
    assert (view.task("t").state, mission.view().task("t").state) == ("assigned", "cancelled")


def test_tasks_are_not_copied_again_while_only_robots_move(mission):
    turn(mission, 1.0, state(0), commands.SubmitTasks([job("t", 5)]))
    before = mission.view()
    turn(mission, 1.1, state(0.05))
    assert mission.view().open_tasks is before.open_tasks


def test_all_that_a_tick_returns_has_been_stored(tmp_path):
    mission = Mission(SETTINGS, state_file=tmp_path / "mission.db")
    (order,) = of_kind(turn(mission, 1.0, state(0), commands.AddTarget(Pose(5, 0))), RouteOrder)
    mission.apply(commands.AddTarget(Pose(6, 0)))
    mission.abort()
    with closing(StateFile(tmp_path / "mission.db")) as stored:
        assert [record.ticket for record in stored.open_tasks()] == [order.stops[0].ticket]
        assert stored.robots()[0].was_dispatched


def test_a_message_that_comes_again_is_ignored_but_a_refused_one_is_not_remembered(mission):
    with pytest.raises(InputError):
        mission.apply(commands.SubmitTasks([job("t", 1), job("t", 2)], message_id=7))
    assert mission.apply(commands.SubmitTasks([job("t", 1)], message_id=7)) == ["t"]
    assert mission.apply(commands.SubmitTasks([job("t", 2)], message_id=8)) == ["t"]
    assert mission.apply(commands.SubmitTasks([job("t", 1)], message_id=7)) == []
    assert mission.view().task("t").job == job("t", 2)


@pytest.mark.parametrize(
    "command",
    [
        commands.ListRobots(["fine", "not fine"]),
        commands.ConfigureRobot("new", RobotProfile(speed=-1.0)),
        commands.ReportPose("not fine", Pose(0, 0)),
        commands.PreloadTasks([job("u", 1), job("u", 2)]),
    ],
)
def test_a_refused_command_changes_nothing(mission, command):
    turn(mission, 1.0, state(0), commands.SubmitTasks([job("t", 5)]))
    before = mission.view()
    with pytest.raises(InputError):
        mission.apply(command)
    assert (mission.view(), mission.tick()) == (before, [])


@pytest.mark.parametrize("seed", range(5))
def test_the_events_alone_add_up_to_the_view(seed):
    rng, known, stops = random.Random(seed), {}, ()
    with closing(Mission(dataclasses.replace(SETTINGS, history_size=3))) as mission:
        for now in range(1, 60):
            name, x = f"t{rng.randrange(8)}", rng.randrange(3)
            outcome = dataclasses.replace(DONE, kind=rng.choice(["done", "failed"]))
            reports = tuple(TaskReport(stop.task_id, stop.ticket, outcome) for stop in stops[:1])
            command = rng.choice(
                [
                    commands.SubmitTasks([job(name, x, repeat_after=rng.choice([0, 2]))]),
                    commands.SetTargets([Pose(x, 1)]),
                    commands.CancelTasks([name]),
                    state(0, reports=reports),
                ]
            )
            for event in turn(mission, now, state(0), command):
                if isinstance(event, events.TaskChanged):
                    assert known.get(event.task.id) != event.task
                    known[event.task.id] = event.task
                elif isinstance(event, RouteOrder):
                    stops = event.stops
            view = mission.view()
            assert view.open_tasks == {name: task for name, task in known.items() if task.is_open}
            assert all(known[name] == task for name, task in view.closed_tasks.items())
            assert len(view.closed_tasks) <= 3
    assert len(known) > 8


def test_leaving_out_a_done_target_changes_no_task_but_its_message_is_remembered(mission):
    given = commands.SetTargets([Pose(5, 0)], message_id=1)
    (order,) = of_kind(turn(mission, 1.0, state(0), given), RouteOrder)
    turn(mission, 2.0, state(5, reports=(TaskReport("target-1", order.stops[0].ticket, DONE),)))
    assert mission.apply(commands.SetTargets([Pose(5, 0)], message_id=2)) == []
    assert mission.apply(commands.SetTargets([], message_id=3)) == []
    assert [mission.has_applied(number) for number in (1, 2, 3)] == [True, False, True]


def test_a_plan_that_is_kept_although_a_better_one_is_known_is_not_called_optimal(mission):
    robot_b = RobotState("b", Pose(-5.1, 0), follows_route=True)
    turn(mission, 1.0, robot_b, commands.SubmitTasks([job("t", 0)]))
    assert mission.view().plan.front.optimal
    turn(mission, 2.0, robot_b, state(5.05))
    plan = mission.view().plan
    assert (plan.number, plan.allocation.route_of("b").tasks) == (2, ("t",))
    assert not plan.front.optimal
