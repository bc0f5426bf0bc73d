"""The paper's discrete space: sequences of tasks that move by merging (Eq. 12)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, pairwise

import numpy as np

from cmrta_ros.model import InputError
from cmrta_ros.routing.instance import Instance, Routes
from cmrta_ros.routing.paper.batch import Batch
from cmrta_ros.routing.paper.padded_instance import PaddedInstance
from cmrta_ros.routing.paper.settings import PaperSettings
from cmrta_ros.routing.workers import Workers
from cmrta_ros.swarm import Solution

# A batch takes about this many steps, or a millisecond, before the clock is read again.
_BATCH_STEPS = 1_000_000
# Of particles times tasks. Private fronts of 15 then take 120 MB at most.
_MAX_SWARM_ENTRIES = 2_000_000


@dataclass(frozen=True, eq=False, slots=True)
class GiantTour:
    """All tasks in one order, cut into a tour for each robot. Those from `tasks` up are dummies."""

    order: np.ndarray
    cuts: np.ndarray
    tasks: int

    def routes(self) -> Routes:
        """Return each robot's tasks, without the dummies."""
        tours = (self.order[first:end] for first, end in pairwise(self.cuts))
        return [tour[tour < self.tasks].tolist() for tour in tours]


TourSolution = Solution[GiantTour]


def swap_chances(
    settings: PaperSettings, progress: float, shape: tuple[int, ...], rng: np.random.Generator
) -> np.ndarray:
    """Draw P(t) of Eq. 13. A draw beyond 0 or 1 acts as 0 or 1."""
    mean = settings.alpha + settings.beta * math.cos(math.pi * progress)
    deviation = max(settings.gamma1 - mean, mean - settings.gamma2) / 3
    return rng.normal(mean, deviation, shape)


class PaperSpace:
    """A space for the swarm whose costs are (total, longest), and which uses every robot it can.

    Args:
        warm_starts: Plans that the first particles begin at. They may lack tasks.
        is_late: Asked during a move. Once it says yes, the other particles stay where they are.
    """

    def __init__(
        self,
        instance: Instance,
        settings: PaperSettings,
        workers: Workers,
        *,
        particles: int,
        warm_starts: Sequence[Routes] = (),
        is_late: Callable[[], bool] = lambda: False,
    ) -> None:
        most = _MAX_SWARM_ENTRIES // max(instance.task_count, instance.robot_count)
        if particles > most:
            raise InputError(
                f"on a problem of this size the paper engine takes at most {most:,} particles, "
                f"not {particles:,}"
            )
        self.padded = PaddedInstance(instance)
        self._settings = settings
        self._particles = particles
        self._workers = workers
        self._warm_starts = warm_starts[:particles]
        self._is_late = is_late

    def initialise(self, rng: np.random.Generator) -> list[list[TourSolution]]:
        """Return each particle's first solution: a warm start, or a random order."""
        orders = rng.permuted(np.tile(np.arange(self.padded.tasks), (self._particles, 1)), axis=1)
        for order, routes in zip(orders, self._warm_starts, strict=False):
            planned = list(chain.from_iterable(routes))
            order[:] = [*planned, *order[~np.isin(order, planned)]]
        batch = Batch(self.padded, orders)
        batch.split(self.draw_objectives(self._particles, rng))
        for row, routes in enumerate(self._warm_starts):
            if all(routes) and sum(map(len, routes)) == self.padded.tasks:
                np.asarray(batch.cuts)[row, 1:] = np.cumsum([len(route) for route in routes])
        return self._solutions(batch)

    def move(
        self,
        positions: Sequence[TourSolution],
        leader: TourSolution,
        guides: Sequence[TourSolution],
        progress: float,
        rng: np.random.Generator,
    ) -> list[list[TourSolution]]:
        """Return each particle's solution after merging with the leader, then with its guide."""
        # All random numbers are drawn here, so that threads cannot change the outcome.
        count, tasks = len(positions), self.padded.tasks
        chances = swap_chances(self._settings, progress, (2, count, 1), rng)
        applied = (rng.random((2, count, tasks), np.float32) < chances).view(np.uint8)
        objectives = self.draw_objectives(count, rng)
        is_led = self.first_merge_matters(applied[1])

        def move_some(rows: slice) -> list[list[TourSolution]]:
            if self._is_late():
                return [[plan] for plan in positions[rows]]
            orders, led = _orders(positions[rows]), is_led[rows]
            if led.any():
                batch = Batch(self.padded, orders[led])
                leaders = _orders([leader] * int(led.sum()))
                self.merge(batch, leaders, applied[0, rows][led], objectives[rows][led])
                orders[led] = batch.orders
            batch = Batch(self.padded, orders)
            self.merge(batch, _orders(guides[rows]), applied[1, rows], objectives[rows])
            return self._solutions(batch)

        size = max(_BATCH_STEPS // tasks**2, 1)
        jobs = [partial(move_some, slice(first, first + size)) for first in range(0, count, size)]
        return list(chain.from_iterable(self._workers.run(jobs)))

    def draw_objectives(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Return, for each particle, 1 to split it for the total or 0 for the longest tour."""
        return rng.integers(2, size=count, dtype=np.uint8)

    def first_merge_matters(self, applied_second: np.ndarray) -> np.ndarray:
        """Return, for each particle, whether its second merge skips a swap.

        One that makes every swap ends at the guide, wherever the first merge went.
        """
        return np.asarray(applied_second.min(axis=1) == 0)

    def merge(
        self, batch: Batch, targets: np.ndarray, applied: np.ndarray, objectives: np.ndarray
    ) -> None:
        """Make one merge of Eq. 12, with the split and the tour improvement that follow it."""
        batch.merge(targets, applied)
        batch.split(objectives)
        batch.improve()

    def _solutions(self, batch: Batch) -> list[list[TourSolution]]:
        # Rows are copied, because a view that stays in a front would keep its whole batch alive.
        rows = zip(np.asarray(batch.orders), np.asarray(batch.cuts), strict=True)
        return [
            [Solution(GiantTour(order.copy(), cuts.copy(), self.padded.real_tasks), tuple(costs))]
            for (order, cuts), costs in zip(rows, batch.costs().tolist(), strict=True)
        ]


def _orders(plans: Sequence[TourSolution]) -> np.ndarray:
    return np.array([plan.position.order for plan in plans])
