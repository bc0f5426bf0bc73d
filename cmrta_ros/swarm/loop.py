"""The swarm's loop (steps 1 to 10 of the paper), which knows nothing of what it searches."""

from collections.abc import Sequence
from typing import Generic, Protocol

import numpy as np

from cmrta_ros.swarm.rules import FrontRules
from cmrta_ros.swarm.solution import Position, Solution

# The solutions that one particle met in one move. The last is its new position.
Trajectory = Sequence[Solution[Position]]


class Space(Protocol[Position]):
    """What is searched. It moves all particles in one call, so it may vectorise or use threads."""

    def initialise(self, rng: np.random.Generator) -> Sequence[Trajectory[Position]]:
        """Return each particle's first trajectory, which ends at its first position."""

    def move(
        self,
        positions: Sequence[Solution[Position]],
        leader: Solution[Position],
        guides: Sequence[Solution[Position]],
        progress: float,
        rng: np.random.Generator,
    ) -> Sequence[Trajectory[Position]]:
        """Move each particle from its position, by the leader and by its own guide.

        Return each particle's trajectory. `progress` is the share of the run that has passed.
        """


class Swarm(Generic[Position]):
    """Particles with private fronts, a global front and an elite set. The caller says when to stop.

    Attributes:
        elite: Every member that the global front has had, except those dominated since.
    """

    def __init__(self, space: Space[Position], rules: FrontRules, rng: np.random.Generator) -> None:
        self._space = space
        self._rules = rules
        self._rng = rng
        trajectories = space.initialise(rng)
        self.positions: list[Solution[Position]] = []
        self.private_fronts: list[list[Solution[Position]]] = [[] for _ in trajectories]
        self.global_front: list[Solution[Position]] = []
        self.elite: list[Solution[Position]] = []
        self.record(trajectories)

    def iterate(self, progress: float) -> None:
        """Move every particle once. `progress` is the share of the whole run that has passed."""
        leader = self._rules.draw_leader(self.global_front, self._rng)
        self.record(
            self._space.move(self.positions, leader, self.draw_guides(), progress, self._rng)
        )

    def draw_guides(self) -> list[Solution[Position]]:
        """Return a guide for each particle: a random member of its private front."""
        # Each member of a private front gives one candidate, and one candidate is drawn (Eq. 9).
        # Drawing the member first gives the same distribution for one evaluation.
        drawn = self._rng.integers([len(front) for front in self.private_fronts])
        return [front[index] for front, index in zip(self.private_fronts, drawn, strict=True)]

    def result(self) -> list[Solution[Position]]:
        """Return the refined elite set."""
        return self._rules.refine(self.elite)

    def record(self, trajectories: Sequence[Trajectory[Position]]) -> None:
        """Put each particle at the end of its trajectory, and bring all fronts up to date."""
        self.positions = [trajectory[-1] for trajectory in trajectories]
        self.private_fronts = [
            self._rules.refine(trajectory, front)
            for front, trajectory in zip(self.private_fronts, trajectories, strict=True)
        ]
        self.global_front = self._rules.refine([s for front in self.private_fronts for s in front])
        self.elite = self._rules.non_dominated(self.global_front, self.elite)
