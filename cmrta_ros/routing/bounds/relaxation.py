"""Held and Karp's bound, for a fleet.

Without their first and last legs, w routes that serve s tasks are a forest of s - w edges. So they
cost at least the cheapest such forest, the s cheapest visits, and the w cheapest outings, which are
pairs of a first and a last leg. A served task has two legs. Charging each of them a toll, and
refunding twice that for the visit, therefore changes the cost of no plan, but it can raise the
bound. Any tolls give a proof, so the search for good ones may end at any time.
"""

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.model import FloatArray
from cmrta_ros.routing.bounds.allowance import Allowance
from cmrta_ros.routing.bounds.graphs import Graph
from cmrta_ros.routing.bounds.kernels import cheapest_sizes
from cmrta_ros.routing.bounds.outings import Outings

_MOST_ROUNDS = 300
_SECONDS_PER_ROUND = 60e-6
_SECONDS_PER_END_LEG = 1e-9
_SECONDS_PER_TASK = 60e-9
# Steps are in units of the cost of a mean leg.
_FIRST_STEP = 2.0
_LAST_STEP = 0.01
_MOMENTUM = 0.6
# Tolls and refunds cancel only up to rounding error, which must not lift a bound.
_ROUNDING = 1e-12


class Relaxation:
    """A bound on `base` plus the cost of the routes, divided by `divisors[w]` if w robots work.

    Args:
        visits: What serving each task costs.
        left_out, working: How many tasks may be unserved, and how many robots must work, in the
            plans that the tolls are chosen for. `bound` is valid for any others too.
    """

    def __init__(
        self,
        graph: Graph,
        visits: FloatArray,
        outings: Outings,
        divisors: FloatArray,
        *,
        base: float,
        left_out: int,
        working: int,
    ) -> None:
        self._graph, self._visits, self._outings = graph, visits, outings
        self._divisors, self._base = divisors, base
        self._least_sizes = (len(visits) - left_out, working)
        self.value = -np.inf
        self._sums: list[FloatArray] = []
        self._error = 0.0
        self._surplus, self._mean_leg = self._try(np.zeros(len(visits)))
        self.seconds_per_round = (
            _SECONDS_PER_ROUND
            + graph.seconds_per_tree
            + _SECONDS_PER_TASK * len(visits)
            + _SECONDS_PER_END_LEG * outings.leg_count
        )

    def bound(self, left_out: int, working: int) -> float:
        """Return the bound on plans that leave out no more tasks, and use no fewer robots."""
        served = len(self._visits) - left_out
        return self._cheapest(self._sums, served, working)[0] - self._error if served > 0 else 0.0

    def ascend(self, allowance: Allowance) -> None:
        """Raise the tolls of tasks with too many legs, and lower the others, by shrinking steps."""
        rounds = min(int(allowance.seconds / self.seconds_per_round), _MOST_ROUNDS)
        # Few rounds leave no time to recover from a long first step.
        first_step = _FIRST_STEP * min(0.3 + rounds / 100, 1)
        tolls, direction = np.zeros((2, len(self._visits)))
        for number in range(rounds):
            progress = max(number / rounds, allowance.used())
            if progress >= 1 or not self._surplus.any():
                return
            direction = _MOMENTUM * direction + (1 - _MOMENTUM) * np.minimum(self._surplus, 3)
            tolls += self._mean_leg * first_step * (_LAST_STEP / first_step) ** progress * direction
            self._surplus = self._try(tolls)[0]

    def _try(self, tolls: FloatArray) -> tuple[NDArray[np.intp], float]:
        """Keep the bound if it is the best. Return each task's surplus of legs, and their mean."""
        tails, heads, edge_costs = self._graph.tree(tolls)
        self._outings.choose(tolls)
        ends, outing_costs, drives = self._outings.chosen()
        costs = (edge_costs, self._visits - 2 * tolls, outing_costs[:-1])
        orders = [each.argsort(kind="stable") for each in costs]
        sums = [_running_sum(each[order]) for each, order in zip(costs, orders, strict=True)]
        sums.append(sums[2].copy())
        sums[3][1] = outing_costs[-1]
        value, served, working = self._cheapest(sums, *self._least_sizes)
        if value > self.value:
            self.value, self._sums = value, sums
            self._error = _ROUNDING * (abs(self._base) + float(np.abs(tolls).sum()))

        edges, robots = orders[0][: served - working], orders[2][:working]
        if working == 1 < self._least_sizes[0]:
            robots = np.array([-1])
        touched = np.concatenate([tails[edges], heads[edges], ends[:, robots].ravel()])
        surplus = np.bincount(touched, minlength=len(tolls))
        surplus[orders[1][:served]] -= 2
        return surplus, (sums[0][len(edges)] + drives[robots].sum()) / (served + working)

    def _cheapest(
        self, sums: list[FloatArray], served: int, working: int
    ) -> tuple[float, int, int]:
        edges, visits, outings, outings_for_several = sums
        if served > 1:
            outings = outings_for_several
        value, served, working = cheapest_sizes(
            edges, visits, outings, self._divisors, served, max(working, 1)
        )
        return self._base + value, served, working


def _running_sum(costs: FloatArray) -> FloatArray:
    sums = np.zeros(len(costs) + 1)
    costs.cumsum(out=sums[1:])
    return sums
