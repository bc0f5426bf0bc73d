from dataclasses import replace

import pytest
from support.follower_harness import HERE, FollowerHarness
from support.stops import station_stop, task_stop

from cmrta_ros.model import Pose
from cmrta_ros.protocol import (
    Heartbeat,
    OdometerReading,
    Outcome,
    RobotProfile,
    RouteOrder,
    Stop,
)

A = task_stop(Pose(1, 0), "a", 11, load=2)
B = task_stop(Pose(2, 0), "b", 12)
SLOW = task_stop(Pose(1, 0), "a", 11, load=2, service_time=5)
END = Stop(Pose(9, 9))


def test_reports_are_repeated_until_acknowledged():
    harness = FollowerHarness(A, B)
    harness.arrive()
    assert harness.heading_for == B
    harness.arrive(Outcome("failed", "blocked"))
    harness.send(2)
    assert harness.reports == [("a", "done"), ("b", "failed")]
    harness.send(3, acknowledged=frozenset({11}))
    assert harness.reports == [("b", "failed")]
    assert harness.follower.load_done == 2


def test_cut_off_it_finishes_its_stop_and_waits_for_the_allocator():
    harness = FollowerHarness(A, B)
    harness.step(60)
    assert harness.heading_for == A
    harness.arrive()
    assert (harness.reports, harness.heading_for) == ([("a", "done")], None)
    harness.beat(1)
    harness.step()
    assert harness.heading_for == B


@pytest.mark.parametrize("listed", [2, None])
def test_a_route_that_the_heartbeat_does_not_vouch_for_is_not_begun(listed):
    harness = FollowerHarness()
    harness.follower.receive_order(RouteOrder("r", 7, 1, (A,)), harness.now)
    harness.beat(listed)
    harness.step()
    assert harness.heading_for is None


def test_a_late_route_is_ignored():
    harness = FollowerHarness()
    harness.send(5, B)
    assert not harness.follower.receive_order(RouteOrder("r", 7, 4, (A,)), harness.now)
    assert harness.heading_for == B


def test_a_repeated_heartbeat_does_not_keep_the_connection():
    harness = FollowerHarness(A)
    harness.step(10)
    harness.follower.receive_heartbeat(Heartbeat(7, 1, 3.0, {"r": 1}), harness.now)
    assert not harness.follower.is_connected


def test_a_restarted_allocator_is_obeyed_and_the_old_one_only_once_that_falls_silent():
    harness = FollowerHarness()
    harness.send(9, A)
    harness.send(1, B, session=8)
    harness.send(10, A)
    assert harness.heading_for == B
    harness.step(10)
    harness.send(11, A)
    assert harness.heading_for == A


@pytest.mark.parametrize("stops", [(B, A), (replace(A, held=True),), ()])
def test_a_drive_is_given_up_before_the_new_revision_is_confirmed(stops):
    harness = FollowerHarness(A)
    harness.follower.receive_order(RouteOrder("r", 7, 2, stops), harness.now)
    state = harness.follower.next_state(HERE, RobotProfile())
    assert (state.route_revision, state.ticket, harness.heading_for) == (2, 0, None)
    assert harness.reports == []


def test_a_held_stop_is_not_begun_and_not_skipped():
    harness = FollowerHarness(replace(A, held=True), B)
    assert harness.heading_for is None


def test_a_new_leg_for_the_same_ticket_reaches_the_driver():
    harness = FollowerHarness(A)
    detour = replace(A, leg=((0, 0), (0, 1), (1, 0)))
    harness.send(2, detour)
    assert harness.heading_for == detour


def test_work_that_has_begun_is_finished_whatever_the_route_says():
    harness = FollowerHarness(SLOW)
    harness.arrive()
    harness.send(2, B, paused=True)
    assert harness.follower.activity == "working"
    assert harness.follower.work_left == pytest.approx(4.8)
    harness.step(5)
    assert harness.reports == [("a", "done")]


def test_a_pause_halts_the_robot_which_keeps_its_stop():
    harness = FollowerHarness(A)
    harness.send(2, A, paused=True)
    assert (harness.heading_for, harness.follower.stop.task_id) == (None, "a")
    harness.send(3, A)
    assert harness.heading_for == A


def test_it_stands_still_while_it_has_no_pose():
    harness = FollowerHarness(A)
    harness.step(pose=None)
    assert (harness.heading_for, harness.reports) == (None, [])
    harness.step()
    assert harness.heading_for == A


def test_the_end_is_driven_to_once_and_never_reported():
    harness = FollowerHarness(END)
    harness.arrive()
    harness.send(2, END)
    assert (harness.heading_for, harness.reports) == (None, [])
    harness.send(3, A, END)
    harness.arrive()
    assert harness.heading_for == END


def test_a_driver_with_a_fault_takes_the_robot_out_and_blames_no_task():
    harness = FollowerHarness(A)
    harness.driver_fault = "no motors"
    harness.step()
    follower = harness.follower
    assert (follower.fault, follower.activity, follower.reports) == ("no motors", "idle", ())


def test_a_clock_that_jumps_back_neither_prolongs_work_nor_the_connection():
    harness = FollowerHarness(SLOW, B)
    harness.arrive()
    harness.step(-100)
    harness.step(5)
    assert harness.reports == [("a", "done")]
    assert not harness.follower.is_connected


def test_a_clock_that_leaps_on_finishes_no_work_but_ends_the_connection():
    harness = FollowerHarness(SLOW, B)
    harness.arrive()
    harness.step(3600)
    assert (harness.reports, harness.follower.is_connected) == ([], False)
    assert harness.follower.work_left == pytest.approx(4.9)


def test_a_failed_drive_to_the_end_is_tried_again_under_a_warning():
    harness = FollowerHarness(END)
    harness.arrive(Outcome("failed", "no path"))
    assert harness.heading_for is None
    for _ in range(11):
        harness.beat(1)
        harness.step(1)
    assert harness.heading_for == END
    assert harness.follower.warning.endswith("the end of its route: no path")
    harness.arrive()
    assert (harness.follower.warning, harness.follower.fault) == ("", "")


def test_a_failed_drive_to_the_end_delays_no_task():
    harness = FollowerHarness(END)
    harness.arrive(Outcome("failed", "no path"))
    harness.send(2, A, END)
    assert (harness.heading_for, harness.follower.warning) == (A, "")


def test_no_stop_is_begun_under_the_range_limit_of_another_session():
    harness = FollowerHarness()
    harness.send(1, A, odometer_limit=OdometerReading(harness.follower.session + 1, 100.0))
    assert harness.heading_for is None
    harness.send(2, A, odometer_limit=OdometerReading(harness.follower.session, 100.0))
    assert harness.heading_for == A


CHARGE = station_stop("charge", HERE, 21, service_time=1)
JAMMED = Outcome("failed", "the latch is jammed")


@pytest.fixture
def charging():
    harness = FollowerHarness(CHARGE, B)
    harness.arrive()
    assert harness.follower.activity == "working"
    harness.step(1)
    assert (harness.follower.activity, harness.operations) == ("charging", ["dock"])
    return harness


def test_a_charge_lasts_until_its_stop_leaves_the_order_and_is_not_reported(charging):
    charging.step(9)
    charging.send(2, CHARGE, A, session=8, paused=True)
    state = charging.follower.next_state(HERE, RobotProfile())
    assert (state.activity, state.ticket, state.task_id) == ("charging", 21, "")
    charging.send(3, B, session=8)
    charging.step()
    assert (charging.operations, charging.reports) == (["dock", "undock"], [])
    assert charging.heading_for == B


@pytest.mark.parametrize("hindrance", ["paused", "unavailable", "outdated"])
def test_a_robot_that_may_not_move_stays_on_its_charger(charging, hindrance):
    charging.follower.unavailable_reason = "it is off" * (hindrance == "unavailable")
    charging.beat(3 if hindrance == "outdated" else 2)
    order = RouteOrder("r", 7, 2, (B,), paused=hindrance == "paused")
    charging.follower.receive_order(order, charging.now)
    charging.step()
    assert (charging.follower.activity, charging.operations) == ("charging", ["dock"])


def test_a_robot_that_cannot_undock_leaves_the_fleet_and_tries_again(charging):
    charging.outcome_of["undock"] = JAMMED
    charging.send(2, B)
    charging.step(9)
    assert charging.follower.fault == "it cannot undock: the latch is jammed"
    assert (charging.heading_for, charging.operations) == (None, ["dock", "undock"])
    charging.outcome_of.clear()
    charging.beat(2)
    charging.step(2)
    charging.step()
    assert (charging.follower.fault, charging.heading_for, charging.reports) == ("", B, [])


def test_docking_that_fails_is_reported_and_the_robot_undocks_before_it_drives():
    harness = FollowerHarness(station_stop("charge", HERE, 21), B)
    harness.outcome_of["dock"] = JAMMED
    harness.arrive()
    assert (harness.reports, harness.operations) == ([("", "failed")], ["dock", "undock"])
    harness.step()
    assert harness.heading_for == B


def test_docking_that_has_begun_is_finished_and_undone_when_the_charge_is_withdrawn():
    harness = FollowerHarness(CHARGE)
    harness.arrive()
    harness.send(2)
    harness.step(1)
    harness.step()
    assert (harness.operations, harness.follower.activity) == (["dock", "undock"], "idle")


def test_a_follower_that_may_have_started_on_a_charger_undocks_once_it_has_somewhere_to_go():
    harness = FollowerHarness(may_be_docked=True)
    harness.send(1)
    assert harness.operations == []
    harness.send(2, B, A)
    assert (harness.operations, harness.heading_for) == (["undock"], None)
    harness.arrive()
    assert (harness.operations, harness.heading_for) == (["undock", "task"], A)
