"""PyVRP, which minimises only the total, steered by a cap on each tour's length."""

import time
import warnings

import numpy as np
import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning
from pyvrp.IteratedLocalSearch import IteratedLocalSearchCallbacks

from benchmarks.solver.cases import Case, Tours
from benchmarks.solver.runs import PYVRP_FRONT_RUNS, Answer, BenchmarkRun, ClaimedPlan
from benchmarks.solver.solvers import construction

_ROUNDS = 10
_FIRST_CAP_STEP = 0.08
# Under its default of 100,000, the search hardly ever crosses a plan that is over the cap.
_MAX_PENALTY = 100


def answer(run: BenchmarkRun) -> Answer:
    """Return PyVRP's plan of least longest tour, or its front if the setting asks for one."""
    # A cap that cannot be met is expected here.
    warnings.simplefilter("ignore", PenaltyBoundWarning)
    search, seconds = _CappedSearch(run.case, run.seed), run.setting.seconds
    plans = (
        search.front(seconds)
        if run.setting.objective == "front"
        else [search.least_longest(seconds)]
    )
    return Answer(plans, tolerance=construction.ROUNDING_PER_LEG)


class _LeastLongest(IteratedLocalSearchCallbacks):
    """Keep the least longest tour of any candidate, even of one that is over the cap."""

    def __init__(self, solution: pyvrp.Solution) -> None:
        self.solution, self.longest = solution, _longest(solution)

    def on_iteration(self, current: object, candidate: pyvrp.Solution, *_: object) -> None:
        self.on_best(candidate)

    def on_best(self, best: pyvrp.Solution) -> None:
        # Asking for routes copies them, and the mean tour rules many candidates out for free.
        if best.distance() < self.longest * best.num_routes() and _longest(best) < self.longest:
            self.solution, self.longest = best, _longest(best)


class _CappedSearch:
    """The clock runs from when this is made, so distances and the first plan are on it."""

    def __init__(self, case: Case, seed: int) -> None:
        self._started = time.perf_counter()
        self._case, self._seed = case, seed
        self._ticks = construction.integer_matrix(case)
        self._data = pyvrp.ProblemData(
            [pyvrp.Location(x, y) for x, y in case.points],
            [pyvrp.Client(node) for node in range(1, len(case.points))],
            [pyvrp.Depot(0)],
            [pyvrp.VehicleType(case.robots)],
            [self._ticks],
            [np.zeros_like(self._ticks)],
        )

    def least_longest(self, seconds: float) -> ClaimedPlan:
        """Cap each round a step under the best longest tour so far. A miss halves the step."""
        balanced = construction.sweep_tours(self._case, self._ticks)
        quickest, cap_step = _LeastLongest(_solution(self._data, balanced)), _FIRST_CAP_STEP
        least_cap = 2 * int(self._ticks[0].max())
        for rounds_left in range(_ROUNDS, 0, -1):
            now = self._seconds()
            if now >= seconds:
                break
            cap = max(int(quickest.longest * (1 - cap_step)), least_cap)
            until = now + (seconds - now) / rounds_left
            self._least_total(_tours(quickest.solution), cap, until, quickest)
            if quickest.longest > cap:
                cap_step /= 2
        return self._plan(quickest.solution)

    def front(self, seconds: float) -> list[ClaimedPlan]:
        """Find both ends, and then the least total under falling caps between them."""
        each = seconds / PYVRP_FRONT_RUNS
        quickest = self.least_longest(each)
        one_tour = [construction.two_opt_tour(self._ticks)]
        no_cap = 2 * construction.tour_lengths(self._ticks, one_tour)[0]
        cheapest = self._plan(self._least_total(one_tour, no_cap, self._seconds() + each))
        plans = [quickest, cheapest]
        tour = [node for piece in cheapest.tours for node in piece]
        limit = cheapest.longest
        for runs_left in range(PYVRP_FRONT_RUNS - 2, 0, -1):
            # Stepping from what the last run reached wastes no run on a gap in the front.
            reached = min(limit, plans[-1].longest)
            limit = reached * (quickest.longest / reached) ** (1 / (runs_left + 1))
            cap = int(limit * construction.TICKS_PER_METRE)
            # It starts from the cheapest of what is known to fit, so no run is lost to its cap.
            known = [construction.split(self._ticks, tour, self._case.robots, cap)]
            known += [plan.tours for plan in plans]
            start = min(known, key=lambda tours: self._excess_and_total(tours, cap))
            plans.append(self._plan(self._least_total(start, cap, self._seconds() + each)))
        return plans

    def _excess_and_total(self, tours: Tours, cap: int) -> tuple[int, int]:
        lengths = construction.tour_lengths(self._ticks, tours)
        return max(max(lengths) - cap, 0), sum(lengths)

    def _least_total(
        self, start: Tours, cap: int, until: float, callbacks: _LeastLongest | None = None
    ) -> pyvrp.Solution:
        fleet = pyvrp.VehicleType(self._case.robots, max_distance=cap)
        data = self._data.replace(vehicle_types=[fleet])
        self._seed += 1000
        return pyvrp.solve(
            data,
            lambda _: self._seconds() >= until,
            seed=self._seed,
            collect_stats=False,
            params=pyvrp.SolveParams(
                ils=pyvrp.IteratedLocalSearchParams(callbacks=callbacks),
                penalty=pyvrp.PenaltyParams(max_penalty=_MAX_PENALTY),
            ),
            initial_solution=_solution(data, start),
        ).best

    def _plan(self, solution: pyvrp.Solution) -> ClaimedPlan:
        costs = np.array([solution.distance(), _longest(solution)]) / construction.TICKS_PER_METRE
        return ClaimedPlan(_tours(solution), float(costs[0]), float(costs[1]), self._seconds())

    def _seconds(self) -> float:
        return time.perf_counter() - self._started


def _longest(solution: pyvrp.Solution) -> int:
    return int(max(route.distance() for route in solution.routes()))


def _solution(data: pyvrp.ProblemData, tours: Tours) -> pyvrp.Solution:
    return pyvrp.Solution(data, [[node - 1 for node in tour] for tour in tours])


def _tours(solution: pyvrp.Solution) -> Tours:
    return [[stop.idx + 1 for stop in route if stop.is_client()] for route in solution.routes()]
