import math
import random
from dataclasses import replace

import pytest
from support.stops import task_stop

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.following.drivers.direct import DirectDriver
from cmrta_ros.following.drivers.direct.driver import BASE_FAULT
from cmrta_ros.following.velocity import STANDSTILL
from cmrta_ros.model import Pose
from cmrta_ros.protocol import DONE, Outcome
from cmrta_ros.sim.headless.body import Body

STEP = 0.05


def stop_after(*corners, ticket=1, **fields):
    return task_stop(Pose(*corners[-1], 1.0), "a", ticket, leg=corners, **fields)


class DirectDriverHarness:
    def __init__(self, *, yaw=0.0, speed=0.5):
        self.body = Body(Pose(0, 0, yaw))
        self.driver = DirectDriver(self.body.command, speed=speed)
        self.now = 0.0
        self.positions = []

    def run(self, stop, seconds=300, *, obstacles=(), obeys=lambda velocity: velocity):
        """Return the outcome, or None if the time runs out or the driver has a fault."""
        for _ in range(round(seconds / STEP)):
            self.now += STEP
            if outcome := self.driver.drive(stop, self.body.pose, self.now):
                return outcome
            if self.driver.fault(self.now):
                break
            self.body.command(obeys(self.body.velocity))
            self.body.neighbours = obstacles
            self.body.move(STEP)
            self.positions.append(self.body.pose.position)
        return None

    def widest_from(self, *corners):
        path = Polyline(corners)
        return max(path.project(position)[1] for position in self.positions)


@pytest.mark.parametrize("seed", range(25))
def test_any_leg_is_driven_closely_to_its_end(seed):
    rng = random.Random(seed)
    corners = [(0.0, 0.0)] + [(rng.uniform(-2, 2), rng.uniform(-2, 2)) for _ in range(4)]
    harness = DirectDriverHarness(yaw=rng.uniform(-3, 3), speed=rng.uniform(0.2, 1.5))
    assert harness.run(stop_after(*corners)) == DONE
    assert math.dist(harness.body.pose.position, corners[-1]) < 0.1
    assert harness.widest_from(*corners) < 0.15
    assert harness.body.velocity == STANDSTILL


def test_a_hairpin_round_a_thin_wall_is_not_cut():
    harness = DirectDriverHarness()
    assert harness.run(stop_after((0, 0), (3, 0), (3, 0.5), (0, 0.5))) == DONE
    assert max(x for x, _ in harness.positions) > 2.85


@pytest.mark.parametrize(("use_heading", "yaw"), [(True, 1.0), (False, 0.0)])
def test_it_turns_at_the_target_only_when_a_heading_was_asked_for(use_heading, yaw):
    harness = DirectDriverHarness()
    assert harness.run(stop_after((0, 0), (1, 0), use_heading=use_heading)) == DONE
    assert harness.body.pose.yaw == pytest.approx(yaw, abs=0.06)


def test_a_leg_planned_from_where_it_was_is_reached_by_the_way_it_came():
    harness = DirectDriverHarness()
    harness.run(stop_after((0, 0), (2, 0), (2, 9)), seconds=9)
    assert harness.body.pose.y > 1.5
    harness.driver.halt()
    assert harness.run(stop_after((0.5, 0), (0.5, -2), ticket=2)) == DONE
    assert harness.widest_from((0, 0), (2, 0), (2, 9), (2, 0), (0.5, 0), (0.5, -2)) < 0.15


def test_a_leg_from_somewhere_else_is_not_driven_to_blindly():
    harness = DirectDriverHarness()
    elsewhere = stop_after((5, 5), (6, 5))
    assert harness.run(elsewhere, seconds=5) is None
    assert harness.body.distance == 0
    assert harness.run(replace(elsewhere, leg=((0, 0), (6, 5)))) == DONE
    outcome = DirectDriverHarness().run(elsewhere)
    assert outcome.kind == "handed_back"
    assert "does not start" in outcome.reason


def test_a_stuck_robot_fails_its_stop_however_often_the_leg_is_planned_again():
    harness = DirectDriverHarness()
    legs = (stop_after((0, 0.001 * count), (3, 0)) for count in range(20))
    pallet = Body(Pose(0.4, 0))
    outcomes = (harness.run(leg, seconds=3, obstacles=[pallet]) for leg in legs)
    assert next(filter(None, outcomes)) == Outcome("failed", "stuck 3.0 m before the target")
    assert harness.body.velocity == STANDSTILL
    assert not harness.driver.fault(harness.now)


@pytest.mark.parametrize(
    "obeys",
    [lambda _: STANDSTILL, lambda v: v._replace(linear=0.0), lambda v: v._replace(angular=0.0)],
    ids=["stands", "only turns", "cannot turn"],
)
def test_a_base_that_does_not_obey_is_the_robots_fault_and_is_tried_ever_less_often(obeys):
    harness, stop = DirectDriverHarness(yaw=1.0), stop_after((0, 0), (3, 0))
    for rest in (10, 20, 40, 60, 60):
        assert harness.run(stop, obeys=obeys) is None
        assert harness.body.velocity == STANDSTILL
        assert harness.driver.fault(harness.now + rest - 0.1) == BASE_FAULT
        harness.now += rest + 0.01
        assert not harness.driver.fault(harness.now)
    assert harness.run(stop) == DONE
    assert harness.run(stop_after((3, 0), (3, 3), ticket=2), obeys=obeys) is None
    assert not harness.driver.fault(harness.now + 10.01)


@pytest.mark.parametrize("seed", range(5))
def test_a_noisy_pose_does_not_pass_for_a_base_that_obeys(seed):
    rng, driver = random.Random(seed), DirectDriver(lambda _: None, speed=0.5)
    now = 0.0
    while not driver.fault(now):
        now += STEP
        pose = Pose(*(rng.uniform(-0.05, 0.05) for _ in range(3)))
        assert driver.drive(stop_after((0, 0), (3, 0)), pose, now) is None
        assert now < 120


def test_a_base_that_recovers_just_before_its_check_costs_no_attempt():
    harness, stop = DirectDriverHarness(), stop_after((0, 0), (3, 0))
    turned = []

    def obeys(velocity):
        turned.append(abs(velocity.angular) > 0.5)
        return velocity if any(turned) else STANDSTILL

    assert harness.run(stop, obeys=obeys) == DONE
    assert any(turned)


def test_a_stop_without_a_leg_is_driven_to_straight():
    assert DirectDriverHarness().run(task_stop(Pose(-1, 1), "a", 1)) == DONE
