"""Whose fault it is when Nav2 finds no path: whole routes, along a line."""

import math

import pytest
from support.fake_server import FakeServer
from support.stops import task_stop

from cmrta_ros.following import Follower, TimedWork
from cmrta_ros.following.actions import GoalHandle
from cmrta_ros.following.drivers.nav2 import Nav2Driver
from cmrta_ros.following.drivers.nav2.errors import Nav2Error
from cmrta_ros.following.drivers.nav2.goals import NavigationFeedback
from cmrta_ros.model import Pose
from cmrta_ros.protocol import Heartbeat, RouteOrder

STEP = 0.5
NO_PATH = 208


class Run(FakeServer):
    """Nav2 drives straight, unless `fault(run)` gives a code. It then aborts after `delay` s."""

    def __init__(self, targets, fault, *, delay=20.0, seconds=900):
        super().__init__()
        self.position, self.goal, self.now = 0j, 0j, 0.0
        self.faults = set()
        driver = Nav2Driver(self, arrival_radius=0.4, timeout=120, timeout_per_metre=10)
        follower = Follower("r", driver, TimedWork())
        stops = tuple(task_stop(Pose(x, 0, 0), str(x), n) for n, x in enumerate(targets, 1))
        follower.receive_order(RouteOrder("r", 1, 1, stops), 0)
        while self.now < seconds and len(follower.reports) < len(stops):
            self.now += STEP
            follower.receive_heartbeat(Heartbeat(1, round(self.now / STEP), 30, {"r": 1}), self.now)
            follower.step(self.now, Pose(self.position.real, self.position.imag, 0))
            self.faults.add(follower.fault)
            if self.goals and self.goals[-1].is_open:
                self._move(fault(self), delay)
        self.reports = follower.reports
        self.outcomes = [report.outcome.kind for report in self.reports]

    def said(self, words):
        return any(words in fault for fault in self.faults)

    def send(self, stop):
        goal = GoalHandle(cancel=lambda: setattr(goal, "state", "canceled"), state="running")
        self.goals.append(goal)
        self.goal, self._stood = complex(*stop.pose.position), 0.0
        return goal

    def _move(self, code, delay):
        self.answer("running", feedback=NavigationFeedback(None))
        way = self.goal - self.position
        if code is not None:
            self._stood += STEP
            if self._stood >= delay:
                self.answer("aborted", Nav2Error(code), NavigationFeedback(None))
        elif abs(way) < 0.2:
            self.answer("succeeded")
        else:
            self.position += 0.2 * way / abs(way)


@pytest.mark.parametrize("since", [0, 10])
@pytest.mark.parametrize("code", [NO_PATH, 104, 0])
def test_a_robot_that_can_drive_nowhere_fails_nothing(code, since):
    run = Run([20, 21], lambda run: code if run.now >= since else None, seconds=400)
    assert run.outcomes == []
    assert run.said("cannot drive elsewhere")


def test_a_check_with_targets_that_are_occupied_proves_nothing():
    run = Run([20], lambda run: NO_PATH if run.goal == 20 else 206, delay=1, seconds=100)
    assert run.outcomes == []
    assert run.said("cannot drive elsewhere")


@pytest.mark.parametrize(("code", "delay"), [(NO_PATH, 20), (0, 0.5), (200, 20), (103, 1), (77, 1)])
def test_a_fault_that_only_one_target_causes_fails_that_one_and_holds_up_no_other(code, delay):
    run = Run([5, -3], lambda run: code if run.goal == 5 else None, delay=delay)
    assert (run.outcomes, run.faults) == (["failed", "done"], {""})
    assert run.reports[0].outcome.reason == str(Nav2Error(code))


def test_a_robot_that_can_drive_in_only_one_direction_finds_that_and_fails_the_target():
    def fault(run):
        way = run.goal - run.position
        is_ahead = abs(math.atan2(way.imag, way.real)) < 0.1
        return None if is_ahead and run.goal != 9 else NO_PATH

    assert Run([9], fault, delay=1).outcomes == ["failed"]


def test_a_fault_that_ends_during_the_check_costs_no_attempt():
    run = Run([20], lambda run: 105 if 10 < run.now < 150 else None, delay=100)
    assert run.outcomes == ["done"]


def test_after_two_tasks_out_of_reach_the_next_is_left_to_others_once_and_then_fails():
    def fault(run):
        return NO_PATH if abs(run.goal) >= 30 else None

    assert not Run([30, 31, 1, 32, 33], fault).said("room")
    run = Run([30, 31, 32], fault)
    assert run.said("shut into a room")
    assert run.outcomes == ["failed"] * 3
