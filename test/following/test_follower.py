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


class Bench:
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
    bench = Bench(A, B)
    bench.arrive()
    assert bench.heading_for == B
    bench.arrive(Outcome("failed", "blocked"))
    bench.send(2)
    assert bench.reports == [("a", "done"), ("b", "failed")]
    bench.send(3, acknowledged=frozenset({11}))
    assert bench.reports == [("b", "failed")]
    assert bench.follower.load_done == 2


def test_cut_off_it_finishes_its_stop_and_waits_for_the_allocator():
    bench = Bench(A, B)
    bench.step(60)
    assert bench.heading_for == A
    bench.arrive()
    assert (bench.reports, bench.heading_for) == ([("a", "done")], None)
    bench.beat(1)
    bench.step()
    assert bench.heading_for == B


@pytest.mark.parametrize("listed", [2, None])
def test_a_route_that_the_heartbeat_does_not_vouch_for_is_not_begun(listed):
    bench = Bench()
    bench.follower.receive_order(RouteOrder("r", 7, 1, (A,)), bench.now)
    bench.beat(listed)
    bench.step()
    assert bench.heading_for is None


def test_a_late_route_is_ignored():
    bench = Bench()
    bench.send(5, B)
    assert not bench.follower.receive_order(RouteOrder("r", 7, 4, (A,)), bench.now)
    assert bench.heading_for == B


def test_a_repeated_heartbeat_does_not_keep_the_connection():
    bench = Bench(A)
    bench.step(10)
    bench.follower.receive_heartbeat(Heartbeat(7, 1, 3.0, {"r": 1}), bench.now)
    assert not bench.follower.is_connected


def test_a_restarted_allocator_is_obeyed_and_the_old_one_only_once_that_falls_silent():
    bench = Bench()
    bench.send(9, A)
    bench.send(1, B, session=8)
    bench.send(10, A)
    assert bench.heading_for == B
    bench.step(10)
    bench.send(11, A)
    assert bench.heading_for == A


@pytest.mark.parametrize("stops", [(B, A), (replace(A, held=True),), ()])
def test_a_drive_is_given_up_before_the_new_revision_is_confirmed(stops):
    bench = Bench(A)
    bench.follower.receive_order(RouteOrder("r", 7, 2, stops), bench.now)
    state = bench.follower.next_state(HERE, RobotProfile())
    assert (state.route_revision, state.ticket, bench.heading_for) == (2, 0, None)
    assert bench.reports == []


def test_a_held_stop_is_not_begun_and_not_skipped():
    bench = Bench(replace(A, held=True), B)
    assert bench.heading_for is None


def test_a_new_leg_for_the_same_ticket_reaches_the_driver():
    bench = Bench(A)
    detour = replace(A, leg=((0, 0), (0, 1), (1, 0)))
    bench.send(2, detour)
    assert bench.heading_for == detour


def test_work_that_has_begun_is_finished_whatever_the_route_says():
    bench = Bench(SLOW)
    bench.arrive()
    bench.send(2, B, paused=True)
    assert bench.follower.activity == "working"
    assert bench.follower.work_left == pytest.approx(4.8)
    bench.step(5)
    assert bench.reports == [("a", "done")]


def test_a_pause_halts_the_robot_which_keeps_its_stop():
    bench = Bench(A)
    bench.send(2, A, paused=True)
    assert (bench.heading_for, bench.follower.stop.task_id) == (None, "a")
    bench.send(3, A)
    assert bench.heading_for == A


def test_it_stands_still_while_it_has_no_pose():
    bench = Bench(A)
    bench.step(pose=None)
    assert (bench.heading_for, bench.reports) == (None, [])
    bench.step()
    assert bench.heading_for == A


def test_the_end_is_driven_to_once_and_never_reported():
    bench = Bench(END)
    bench.arrive()
    bench.send(2, END)
    assert (bench.heading_for, bench.reports) == (None, [])
    bench.send(3, A, END)
    bench.arrive()
    assert bench.heading_for == END


def test_a_driver_with_a_fault_takes_the_robot_out_and_blames_no_task():
    bench = Bench(A)
    bench.driver_fault = "no motors"
    bench.step()
    follower = bench.follower
    assert (follower.fault, follower.activity, follower.reports) == ("no motors", "idle", ())


def test_a_clock_that_jumps_back_neither_prolongs_work_nor_the_connection():
    bench = Bench(SLOW, B)
    bench.arrive()
    bench.step(-100)
    bench.step(5)
    assert bench.reports == [("a", "done")]
    assert not bench.follower.is_connected


def test_a_clock_that_leaps_on_finishes_no_work_but_ends_the_connection():
    bench = Bench(SLOW, B)
    bench.arrive()
    bench.step(3600)
    assert (bench.reports, bench.follower.is_connected) == ([], False)
    assert bench.follower.work_left == pytest.approx(4.9)


def test_a_failed_drive_to_the_end_is_tried_again_under_a_warning():
    bench = Bench(END)
    bench.arrive(Outcome("failed", "no path"))
    assert bench.heading_for is None
    for _ in range(11):
        bench.beat(1)
        bench.step(1)
    assert bench.heading_for == END
    assert bench.follower.warning.endswith("the end of its route: no path")
    bench.arrive()
    assert (bench.follower.warning, bench.follower.fault) == ("", "")


def test_a_failed_drive_to_the_end_delays_no_task():
    bench = Bench(END)
    bench.arrive(Outcome("failed", "no path"))
    bench.send(2, A, END)
    assert (bench.heading_for, bench.follower.warning) == (A, "")


def test_no_stop_is_begun_under_the_range_limit_of_another_session():
    bench = Bench()
    bench.send(1, A, odometer_limit=OdometerReading(bench.follower.session + 1, 100.0))
    assert bench.heading_for is None
    bench.send(2, A, odometer_limit=OdometerReading(bench.follower.session, 100.0))
    assert bench.heading_for == A
