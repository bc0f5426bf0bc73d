"""Particles with velocities (Eq. 8), in the unit cube."""

from collections.abc import Sequence

import numpy as np

from cmrta_ros.continuous.motion import Motion
from cmrta_ros.continuous.objective import Objective
from cmrta_ros.model import FloatArray
from cmrta_ros.swarm import Solution

# Its position is two rows: its point, and its velocity.
VectorSolution = Solution[FloatArray]

# The shortfall of a point with an infinite cost, which any other point outranks.
FORBIDDEN = (1,)

_VELOCITY_KEPT = {"stop": 0.0, "bounce": -1.0, "press": 1.0}
# The distribution index of polynomial mutation: the larger, the shorter the steps.
_MUTATION_INDEX = 10


class ContinuousSpace:
    """A `Space` of `particles` points with velocities, in the objective's unit cube."""

    def __init__(self, objective: Objective, motion: Motion, particles: int) -> None:
        self._objective = objective
        self._motion = motion
        self._particles = particles

    def initialise(self, rng: np.random.Generator) -> list[list[VectorSolution]]:
        """Return each particle at a random point, at rest."""
        points = rng.random((self._particles, self._objective.variables))
        return self._evaluate(points, np.zeros_like(points))

    def move(
        self,
        positions: Sequence[VectorSolution],
        leader: VectorSolution,
        guides: Sequence[VectorSolution],
        progress: float,
        rng: np.random.Generator,
    ) -> list[list[VectorSolution]]:
        """Apply Eq. 8 to each particle. Return its new position, as a trajectory of one."""
        return self.move_each(positions, [leader] * len(positions), guides, rng)

    def move_each(
        self,
        positions: Sequence[VectorSolution],
        leaders: Sequence[VectorSolution],
        guides: Sequence[VectorSolution],
        rng: np.random.Generator,
    ) -> list[list[VectorSolution]]:
        """Do as `move` does, but with a leader for each particle."""
        motion = self._motion
        leader_points = _points(leaders)
        points, velocities = np.array([each.position for each in positions]).swapaxes(0, 1)
        r1, r2 = rng.random((2, len(points), 1))
        velocities *= motion.inertia
        velocities += r1 * motion.phi1 * (leader_points - points)
        velocities += r2 * motion.phi2 * (_points(guides) - points)
        velocities = velocities.clip(-motion.max_speed, motion.max_speed)
        points += velocities
        velocities[(points < 0) | (points > 1)] *= _VELOCITY_KEPT[motion.at_bounds]
        points = points.clip(0, 1)
        mutates = rng.random(len(points)) < motion.mutation
        points[mutates], velocities[mutates] = (
            _polynomial_mutation(_uniform_crossover(leader_points[mutates], rng), rng),
            0,
        )
        return self._evaluate(points, velocities)

    def _evaluate(self, points: FloatArray, velocities: FloatArray) -> list[list[VectorSolution]]:
        """Return a trajectory of one solution for each row of `points`."""
        costs = self._objective.costs(points)
        forbidden = costs.max(axis=1) == np.inf
        # Among forbidden points the latest counts as the best, so that none holds a particle back.
        costs[forbidden] = -self._objective.evaluations
        states = np.stack([points, velocities], axis=1)
        # Rows are copied, because a view that stays in a front would keep all the others alive.
        return [
            [Solution(state.copy(), tuple(row), FORBIDDEN if is_forbidden else ())]
            for state, row, is_forbidden in zip(states, costs.tolist(), forbidden, strict=True)
        ]


def _points(solutions: Sequence[VectorSolution]) -> FloatArray:
    return np.array([solution.position[0] for solution in solutions])


def _uniform_crossover(points: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Return the rows, each with about half of its variables taken from the row before."""
    return np.where(rng.random(points.shape) < 0.5, np.roll(points, 1, axis=0), points)


def _polynomial_mutation(points: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Return the rows, each with one variable moved by Deb's polynomial mutation."""
    rows = np.arange(len(points))
    columns = rng.integers(points.shape[1], size=len(rows))
    draws = rng.uniform(-1, 1, len(rows))
    points[rows, columns] += np.sign(draws) * (1 - np.abs(draws) ** (1 / (_MUTATION_INDEX + 1)))
    return points.clip(0, 1)
