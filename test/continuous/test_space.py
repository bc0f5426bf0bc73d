from dataclasses import replace

import numpy as np
import pytest

from cmrta_ros.continuous.motion import ENGINES, Motion
from cmrta_ros.continuous.objective import Objective
from cmrta_ros.continuous.space import ContinuousSpace
from cmrta_ros.swarm import Solution


def particle(point, velocity=(0, 0)):
    return Solution(np.array([point, velocity], dtype=float), tuple(point))


def moved(start, leader, guide, count=1, **changes):
    """Return the (point, velocity) of `count` particles that make the same move with seed 0."""
    plain = {"phi1": 1, "phi2": 1, "max_speed": 1, "inertia": 1, "mutation": 0, "at_bounds": "stop"}
    objective = Objective(lambda points: points, [0, 0], [1, 1], vectorised=True)
    space = ContinuousSpace(objective, Motion(**plain | changes), count)
    trajectories = space.move([start] * count, leader, [guide] * count, 0, np.random.default_rng(0))
    return np.array([trajectory[-1].position for trajectory in trajectories])


@pytest.mark.parametrize("inertia", [1, 0.5])
def test_eq_7_and_8(inertia):
    r1, r2 = np.random.default_rng(0).random(2)
    start, leader, guide = (
        particle((0.5, 0.5), (0.1, -0.1)),
        particle((0.6, 0.5)),
        particle((0.5, 0)),
    )
    [(point, velocity)] = moved(start, leader, guide, phi1=2, phi2=0.5, inertia=inertia)
    expected = [0.1 * inertia + r1 * 2 * 0.1, -0.1 * inertia - r2 * 0.5 * 0.5]
    assert velocity == pytest.approx(expected)
    assert point == pytest.approx(np.add(0.5, expected))
    assert start.position.tolist() == [[0.5, 0.5], [0.1, -0.1]]


def test_the_velocity_stays_within_its_limit():
    start = particle((0.5, 0.5), (0.4, -0.4))
    assert moved(start, start, start, max_speed=0.25).tolist() == [[[0.75, 0.25], [0.25, -0.25]]]


@pytest.mark.parametrize(("at_bounds", "kept"), [("stop", 0), ("bounce", -0.5), ("press", 0.5)])
def test_a_bound_holds_the_variable_and_changes_only_its_velocity(at_bounds, kept):
    start = particle((0.75, 0.25), (0.5, 0.25))
    assert moved(start, start, start, at_bounds=at_bounds).tolist() == [[[1, 0.5], [kept, 0.25]]]


def test_a_mutant_is_its_leader_with_one_variable_changed():
    start, leader = particle((0.1, 0.1), (0.2, 0.2)), particle((0.5, 0.7))
    points, velocities = moved(start, leader, start, 200, mutation=1).swapaxes(0, 1)
    steps = points - (0.5, 0.7)
    assert ((steps != 0).sum(axis=1) == 1).all()
    assert (steps.min(axis=0) < 0).all() and (steps.max(axis=0) > 0).all()
    assert not velocities.any()


def test_mutants_of_different_leaders_mix_their_variables():
    objective = Objective(lambda points: points, [0, 0], [1, 1], vectorised=True)
    space = ContinuousSpace(objective, replace(ENGINES["tuned"], mutation=1), 200)
    leaders = [particle((0.25, 0.25)), particle((0.75, 0.75))] * 100
    trajectories = space.move_each(leaders, leaders, leaders, np.random.default_rng(0))
    points_of_one_leader = np.array(
        [trajectory[-1].position[0] for trajectory in trajectories[::2]]
    )
    assert (points_of_one_leader == 0.75).sum() == pytest.approx(50, abs=15)
    assert (points_of_one_leader == 0.25).sum() + (points_of_one_leader == 0.75).sum() == 100
