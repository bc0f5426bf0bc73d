from dataclasses import replace

import pytest
from support.stops import task_stop

from cmrta_ros.following import Follower, TimedWork
from cmrta_ros.model import Pose
from cmrta_ros.protocol import (
    DONE,
    Heartbeat,
    OdometerReading,
    Outcome,
    RobotProfile,
    RouteOrder,
    Stop,
)

HERE = Pose(0, 0, 0)
A = task_stop(Pose(1, 0), "a", 11, load=2)
B = task_stop(Pose(2, 0), "b", 12)
SLOW = task_stop(Pose(1, 0), "a", 11, load=2, service_time=5)
END = Stop(Pose(9, 9))


class FollowerHarness:
    """A follower whose driver arrives when the test says so."""

    def __init__(self, *stops):
        self.heading_for = self.outcome_due = None
        self.driver_fault = ""
        self.now = 100.0
        self.sequence = 0
        self.follower = Follower("r", self, TimedWork())
        if stops:
            self.send(1, *stops)

    def drive(self, stop, pose, now):
        outcome, self.outcome_due = self.outcome_due, None
        self.heading_for = None if outcome else stop
        return outcome

    def halt(self):
        self.heading_for = None

    def fault(self, now):
        return self.driver_fault

    def beat(self, revision, session=7):
        self.sequence += 1
        self.follower.receive_heartbeat(
            Heartbeat(session, self.sequence, 3.0, {"r": revision}), self.now
        )

    def send(self, revision, *stops, session=7, **fields):
        self.follower.receive_order(RouteOrder("r", session, revision, stops, **fields), self.now)
        self.beat(revision, session)
        self.step()

    def step(self, seconds=0.1, pose=HERE):
        self.now += seconds
        self.follower.step(self.now, pose)

    def arrive(self, outcome=DONE):
        self.outcome_due = outcome
        self.step()
        self.step()

    @property
    def reports(self):
        return [(report.task_id, report.outcome.kind) for report in self.follower.reports]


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
