"""Particles with velocities (Eq. 8), in the unit cube."""

from collections.abc import Sequence

import numpy as np

from cmrta_ros.continuous.motion import Motion
from cmrta_ros.continuous.objective import Objective
from cmrta_ros.model import FloatArray
from cmrta_ros.swarm import Solution

# Its position is two rows: where it is, and its velocity.
Particle = Solution[FloatArray]

# The shortfall of a point with an infinite cost, which any other point outranks.
FORBIDDEN = (1,)

_VELOCITY_KEPT = {"stop": 0.0, "bounce": -1.0, "press": 1.0}
# The distribution index of polynomial mutation: the larger, the shorter the steps.
_MUTATION_INDEX = 10


class ContinuousSpace:
    def __init__(self, objective: Objective, motion: Motion, particles: int) -> None:
        self._objective = objective
        self._motion = motion
        self._particles = particles

    def scatter(self, rng: np.random.Generator) -> list[list[Particle]]:
        places = rng.random((self._particles, self._objective.variables))
        return self._trails(places, np.zeros_like(places))

    def move(
        self,
        positions: Sequence[Particle],
        leader: Particle,
        guides: Sequence[Particle],
        progress: float,
        rng: np.random.Generator,
    ) -> list[list[Particle]]:
        return self.follow(positions, [leader] * len(positions), guides, rng)

    def follow(
        self,
        positions: Sequence[Particle],
        leaders: Sequence[Particle],
        guides: Sequence[Particle],
        rng: np.random.Generator,
    ) -> list[list[Particle]]:
        """Move each particle by a leader and a guide of its own."""
        motion = self._motion
        leading = _places(leaders)
        places, velocities = np.array([each.position for each in positions]).swapaxes(0, 1)
        r1, r2 = rng.random((2, len(places), 1))
        velocities *= motion.inertia
        velocities += r1 * motion.phi1 * (leading - places)
        velocities += r2 * motion.phi2 * (_places(guides) - places)
        velocities = velocities.clip(-motion.max_speed, motion.max_speed)
        places += velocities
        velocities[(places < 0) | (places > 1)] *= _VELOCITY_KEPT[motion.at_bounds]
        places = places.clip(0, 1)
        jumps = rng.random(len(places)) < motion.mutation
        places[jumps], velocities[jumps] = _mutated(_crossed(leading[jumps], rng), rng), 0
        return self._trails(places, velocities)

    def _trails(self, places: FloatArray, velocities: FloatArray) -> list[list[Particle]]:
        costs = self._objective.costs(places)
        forbidden = costs.max(axis=1) == np.inf
        # Among forbidden points the latest counts as the best, so that none holds a particle back.
        costs[forbidden] = -self._objective.evaluations
        states = np.stack([places, velocities], axis=1)
        # Rows are copied, because a view that stays in a front would keep all the others alive.
        return [
            [Solution(state.copy(), tuple(row), FORBIDDEN if is_forbidden else ())]
            for state, row, is_forbidden in zip(states, costs.tolist(), forbidden, strict=True)
        ]


def _places(particles: Sequence[Particle]) -> FloatArray:
    return np.array([particle.position[0] for particle in particles])


def _crossed(places: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Give each row about half of its variables from the row before."""
    return np.where(rng.random(places.shape) < 0.5, np.roll(places, 1, axis=0), places)


def _mutated(places: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Move one variable of each row by Deb's polynomial mutation."""
    rows = np.arange(len(places))
    columns = rng.integers(places.shape[1], size=len(rows))
    draws = rng.uniform(-1, 1, len(rows))
    places[rows, columns] += np.sign(draws) * (1 - np.abs(draws) ** (1 / (_MUTATION_INDEX + 1)))
    return places.clip(0, 1)
