"""The Lagrangian relaxation of Held and Karp, extended to a fleet.

Without their depot edges, w routes that serve s tasks are a forest of s - w edges. So they cost at
least the cheapest such forest, the s cheapest tasks, and the w cheapest pairs of depot edges. A
served task has degree 2. Adding its multiplier to each of its edges, and taking twice that off the
task, therefore changes the cost of no plan, but it can raise the bound. Any multipliers give a
proof, so the subgradient ascent may end at any time.
"""

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.model import FloatArray
from cmrta_ros.routing.bounds.depot_edges import DepotEdges
from cmrta_ros.routing.bounds.forests import cheapest_forest
from cmrta_ros.routing.bounds.graphs import Graph
from cmrta_ros.routing.bounds.work_budget import WorkBudget

_MAX_ROUNDS = 300
_SECONDS_PER_ROUND = 60e-6
_SECONDS_PER_DEPOT_EDGE = 1e-9
_SECONDS_PER_TASK = 60e-9
# Steps are in units of the cost of a mean edge.
_FIRST_STEP = 2.0
_LAST_STEP = 0.01
_MOMENTUM = 0.6
# Penalties and refunds cancel only up to rounding error, which must not lift a bound.
_ROUNDING = 1e-12


class Relaxation:
    """A bound on `base` plus the cost of the routes, divided by `divisors[w]` if w robots work.

    Args:
        task_costs: What serving each task costs.
        left_out, working: How many tasks may be unserved, and how many robots must work, in the
            plans that the multipliers are chosen for. `bound` is valid for any others too.
    """

    def __init__(
        self,
        graph: Graph,
        task_costs: FloatArray,
        depot_edges: DepotEdges,
        divisors: FloatArray,
        *,
        base: float,
        left_out: int,
        working: int,
    ) -> None:
        self._graph, self._task_costs, self._depot_edges = graph, task_costs, depot_edges
        self._divisors, self._base = divisors, base
        self._min_sizes = (len(task_costs) - left_out, working)
        self.value = -np.inf
        self._sums: list[FloatArray] = []
        self._error = 0.0
        self._subgradient, self._mean_edge = self._evaluate(np.zeros(len(task_costs)))
        self.seconds_per_round = (
            _SECONDS_PER_ROUND
            + graph.seconds_per_tree
            + _SECONDS_PER_TASK * len(task_costs)
            + _SECONDS_PER_DEPOT_EDGE * depot_edges.edge_count
        )

    def bound(self, left_out: int, working: int) -> float:
        """Return the bound on plans that leave out no more tasks, and use no fewer robots."""
        served = len(self._task_costs) - left_out
        return self._cheapest(self._sums, served, working)[0] - self._error if served > 0 else 0.0

    def ascend(self, work_budget: WorkBudget) -> None:
        """Raise the bound by subgradient ascent with shrinking steps, within `work_budget`."""
        rounds = min(int(work_budget.seconds / self.seconds_per_round), _MAX_ROUNDS)
        # Few rounds leave no time to recover from a long first step.
        first_step = _FIRST_STEP * min(0.3 + rounds / 100, 1)
        multipliers, direction = np.zeros((2, len(self._task_costs)))
        for number in range(rounds):
            progress = max(number / rounds, work_budget.used())
            if progress >= 1 or not self._subgradient.any():
                return
            direction = _MOMENTUM * direction + (1 - _MOMENTUM) * np.minimum(self._subgradient, 3)
            step = self._mean_edge * first_step * (_LAST_STEP / first_step) ** progress
            multipliers += step * direction
            self._subgradient = self._evaluate(multipliers)[0]

    def _evaluate(self, multipliers: FloatArray) -> tuple[NDArray[np.intp], float]:
        """Solve the relaxation for these multipliers, and keep its bound if that is the best.

        Returns the subgradient, which is each task's degree less 2, and the mean cost of an edge.
        """
        tails, heads, edge_costs = self._graph.tree(multipliers)
        self._depot_edges.choose(multipliers)
        ends, depot_costs, pair_costs = self._depot_edges.chosen()
        costs = (edge_costs, self._task_costs - 2 * multipliers, depot_costs[:-1])
        orders = [each.argsort(kind="stable") for each in costs]
        sums = [_running_sum(each[order]) for each, order in zip(costs, orders, strict=True)]
        sums.append(sums[2].copy())
        sums[3][1] = depot_costs[-1]
        value, served, working = self._cheapest(sums, *self._min_sizes)
        if value > self.value:
            self.value, self._sums = value, sums
            self._error = _ROUNDING * (abs(self._base) + float(np.abs(multipliers).sum()))

        edges, robots = orders[0][: served - working], orders[2][:working]
        if working == 1 < self._min_sizes[0]:
            robots = np.array([-1])
        touched = np.concatenate([tails[edges], heads[edges], ends[:, robots].ravel()])
        subgradient = np.bincount(touched, minlength=len(multipliers))
        subgradient[orders[1][:served]] -= 2
        return subgradient, (sums[0][len(edges)] + pair_costs[robots].sum()) / (served + working)

    def _cheapest(
        self, sums: list[FloatArray], served: int, working: int
    ) -> tuple[float, int, int]:
        """Return the bound, the tasks served and the robots used, given the least of those two."""
        edges, task_costs, depot_edges, distinct_depot_edges = sums
        if served > 1:
            depot_edges = distinct_depot_edges
        value, served, working = cheapest_forest(
            edges, task_costs, depot_edges, self._divisors, served, max(working, 1)
        )
        return self._base + value, served, working


def _running_sum(costs: FloatArray) -> FloatArray:
    sums = np.zeros(len(costs) + 1)
    costs.cumsum(out=sums[1:])
    return sums
