"""One run of the swarm on one problem."""

import contextlib
import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from cmrta_ros.model import Allocation, Bounds, Front, Problem
from cmrta_ros.model.front import SAME_COST, balanced_index
from cmrta_ros.routing.bounds import HeldKarpBounds, SimpleBounds, WorkBudget
from cmrta_ros.routing.budget import Budget
from cmrta_ros.routing.given_routes import GivenRoutes
from cmrta_ros.routing.given_routes.node_routes import candidate_routes
from cmrta_ros.routing.instance import Routes
from cmrta_ros.routing.options import Options
from cmrta_ros.routing.paper import PaperSpace
from cmrta_ros.routing.postsolve import Postsolve
from cmrta_ros.routing.presolve import Presolved
from cmrta_ros.routing.progress import Progress
from cmrta_ros.routing.search.construction import routes_without_tasks
from cmrta_ros.routing.search.space import TunedSpace
from cmrta_ros.routing.workers import Workers
from cmrta_ros.swarm import FrontRules, Solution, Swarm

_INITIAL_SOLUTIONS_SHARE = 0.3
_FIRST_PLAN_SHARE = 0.65
# The last iteration cannot be timed exactly. A run is late when it is over by more than this.
_LATE_FACTOR = 1.1
_LATE_SECONDS = 0.1
# By how many plans the front may grow in the last iteration.
_PLANS_TO_COME = 2
_MANY_TASKS = 3_000


class SolverRun:
    """One call of `solve`: it prepares the problem, iterates the swarm, and reports the front.

    Args:
        earlier_plans: The warm starts.
    """

    def __init__(
        self,
        problem: Problem,
        options: Options,
        budget: Budget,
        earlier_plans: Sequence[Allocation],
    ) -> None:
        self._problem = problem
        self._earlier_plans = earlier_plans
        self._options = options
        self._budget = budget
        self._presolved = Presolved(problem, threads=options.threads)
        self._postsolve = Postsolve(self._presolved)
        self._presolve_seconds = budget.seconds
        self._first_plan_was_late = False
        instance = self._presolved.instance
        if instance.task_count and not instance.is_order_dependent:
            # The search needs these anyway, so they are not charged to the bounds.
            _ = instance.nearest_tasks, instance.start_distances, instance.can_serve
        started = budget.seconds
        self._simple_bounds = SimpleBounds(instance, time_limit=budget.time_limit)
        self._seconds_on_bounds = budget.seconds - started
        self._bounds = HeldKarpBounds(self._simple_bounds)
        self._stopping_bounds: dict[tuple[int, ...], Bounds | None] = {}
        self._warnings = list(self._presolved.warnings)
        self._rules = _front_rules(options)

    def search(self, on_progress: Callable[[Progress], object] | None) -> Front:
        """Iterate until the budget ends, calling `on_progress` each time. Return the front."""
        instance, budget = self._presolved.instance, self._budget
        if not instance.task_count:
            return self._front([routes_without_tasks(instance)])
        with Workers(self._options.threads) as workers:
            budget.start_phase()
            started = budget.seconds
            swarm = self._make_swarm(workers)
            # With thousands of tasks, an iteration takes about as long as the first plans did.
            is_large = instance.task_count > _MANY_TASKS and not instance.is_order_dependent
            first_seconds = budget.seconds - started if is_large else 0.0
            if budget.time_limit is not None and budget.seconds > budget.time_limit:
                self._first_plan_was_late = True
                self._warnings.append(
                    f"the first valid plan took {budget.seconds:.2g} s, which is over the time "
                    f"limit of {budget.time_limit:g} s, so it was not improved"
                )
            with contextlib.suppress(KeyboardInterrupt):
                self._tighten_bounds(swarm.elite)
                seconds_per_plan = self._seconds_to_report(swarm.elite[0])
                budget.start_phase()
                while True:
                    plan_count = min(len(swarm.elite) + _PLANS_TO_COME, self._options.front_size)
                    budget.reserve(seconds_per_plan * plan_count)
                    if not budget.has_room(first_seconds) or self._is_optimal(swarm.elite):
                        break
                    swarm.iterate(budget.progress())
                    budget.iteration += 1
                    if on_progress:
                        on_progress(self._progress(swarm.elite))
                return self._front_of(swarm.elite, interrupted=budget.is_stopped)
        return self._front_of(swarm.elite, interrupted=True)

    def _make_swarm(self, workers: Workers) -> Swarm[Any]:
        instance, options = self._presolved.instance, self._options
        warm_starts = [
            routes
            for plan in self._earlier_plans
            for routes in candidate_routes(instance, GivenRoutes(self._problem, plan).stops)
        ]
        rng = np.random.default_rng(options.seed)
        if options.engine == "paper":
            paper_space = PaperSpace(
                instance,
                options.paper,
                workers,
                particles=options.particles,
                warm_starts=warm_starts,
                is_late=partial(self._budget.is_past, 1.0),
            )
            return Swarm(paper_space, self._rules, rng)
        space = TunedSpace(
            instance,
            self._simple_bounds,
            workers,
            balance=options.balance,
            particles=options.particles,
            front_size=options.front_size,
            warm_starts=warm_starts,
            time_limit=self._budget.time_limit,
            is_late=partial(self._budget.is_past, _INITIAL_SOLUTIONS_SHARE),
            is_nearly_over=partial(self._budget.is_past, _FIRST_PLAN_SHARE),
        )
        return Swarm(space, self._rules, rng)

    def _tighten_bounds(self, elite: Sequence[Solution[Any]]) -> None:
        """Spend the bounds' share of the budget, with the least total so far as upper bound."""
        cheapest = min(elite, key=lambda solution: solution.costs[0])
        work_budget = WorkBudget.from_budget(self._budget, spent=self._seconds_on_bounds)
        started = self._budget.seconds
        tasks = self._presolved.instance.task_routes(cheapest.position.routes())
        self._bounds.tighten(tasks, cheapest.costs[0], work_budget)
        self._seconds_on_bounds += self._budget.seconds - started

    def _is_optimal(self, elite: Sequence[Solution[Any]]) -> bool:
        """Return whether one plan serves all and meets both bounds, and so is the whole front.

        One bound is not enough: the other cost of that plan, and the other plans, may yet improve.
        """
        if self._options.engine == "paper":
            return False
        whole_costs = self._postsolve.whole_costs
        best = min(elite, key=lambda solution: sum(whole_costs(solution.costs)))
        # The shortfall of an order-dependent instance ends with the lateness.
        if self._presolved.instance.is_order_dependent and not self._is_punctual(
            best.shortfall[-1]
        ):
            return False
        if best.shortfall not in self._stopping_bounds:
            routes = best.position.routes()
            serves_all = self._serves_all(routes)
            self._stopping_bounds[best.shortfall] = (
                self._whole_bounds(routes) if serves_all else None
            )
        bounds = self._stopping_bounds[best.shortfall]
        return bounds is not None and bounds.are_met_by(*whole_costs(best.costs))

    def _whole_bounds(self, routes: Routes) -> Bounds:
        """Return the bounds on plans for the whole problem that serve as much as `routes`."""
        tasks = self._presolved.instance.task_routes(routes)
        return self._postsolve.whole_bounds(self._bounds.for_routes(tasks))

    def _serves_all(self, routes: Routes) -> bool:
        instance = self._presolved.instance
        tasks = instance.task_routes(routes)
        wanted = min(int(instance.should_work.sum()), instance.task_count)
        return (
            sum(map(len, tasks)) == instance.task_count
            and instance.working_count(tasks) >= wanted
            and all(routes[robot] for robot in np.flatnonzero(instance.needs_tasks))
        )

    def _is_punctual(self, lateness: float) -> bool:
        """Return whether no plan can outrank one of this lateness by finishing tasks sooner."""
        instance = self._presolved.instance
        # No bound says how soon tasks can be finished.
        has_urgent_tasks = instance.is_order_dependent and instance.nodes.is_urgent.any()
        return not (lateness or has_urgent_tasks or instance.flow_weight)

    def _is_presolve_exact(self) -> bool:
        """Whether what was set aside could be on no route, even past other tasks."""
        instance = self._presolved.instance
        has_limits = instance.is_order_dependent or any(
            math.isfinite(robot.range) for robot in self._problem.robots
        )
        return not (instance.distances.hides_shortcuts and has_limits)

    def _seconds_to_report(self, sample: Solution[Any]) -> float:
        """Return about how long one plan takes to report, which the limit covers too."""
        if self._budget.time_limit is None:
            return 0.0
        started = self._budget.seconds
        # A first plan of a tight fleet leaves out tasks that the last will serve, and the reasons
        # of order-dependent rules are slow to find.
        why = str if self._presolved.instance.is_order_dependent else None
        self._postsolve.allocation(sample.position.routes(), why_left_out=why)
        return self._budget.seconds - started

    def _progress(self, elite: Sequence[Solution[Any]]) -> Progress:
        costs = [self._postsolve.whole_costs(solution.costs) for solution in elite]
        total, longest = costs[balanced_index(costs, self._options.balance)]
        budget = self._budget
        front = partial(self._front_of, elite)
        return Progress(budget.progress(), budget.iteration, budget.seconds, total, longest, front)

    def _front_of(self, elite: Sequence[Solution[Any]], *, interrupted: bool = False) -> Front:
        members = self._rules.refine(elite)
        return self._front([member.position.routes() for member in members], interrupted)

    def _front(self, members: Sequence[Routes], interrupted: bool = False) -> Front:
        if not self._earlier_plans:
            members = [self._postsolve.break_symmetry(routes) for routes in members]
        plans = _strictly_ordered([self._postsolve.allocation(routes) for routes in members])
        bounds = self._whole_bounds(members[0])
        return Front(
            tuple(plans),
            balance=self._options.balance,
            bounds=Bounds(
                _snap_to_cost(bounds.total, plans[0].total),
                _snap_to_cost(bounds.longest, plans[-1].longest),
            ),
            seconds=self._budget.seconds,
            iterations=self._budget.iteration,
            interrupted=interrupted,
            warnings=(*self._warnings, *self._stranded_warnings(plans), *self._overrun_warnings()),
            optimal=self._serves_all(members[0])
            and self._is_punctual(plans[0].lateness)
            and self._is_presolve_exact()
            and bounds.are_met_by(plans[0].total, plans[0].longest),
            seconds_on_bounds=self._seconds_on_bounds,
            seed=self._options.seed,
            engine=self._options.engine,
        )

    def _stranded_warnings(self, plans: Sequence[Allocation]) -> list[str]:
        """Return a warning for each robot that some plan strands, although another might not."""
        names = dict.fromkeys(r.robot for plan in plans for r in plan.routes if r.stranded)
        why = (
            "in some plans, because the direct drive to its end breaks a rule, and the search "
            "found no other way there"
            if self._presolved.instance.is_order_dependent
            else "where a plan gives it no task, because only a way past tasks could take it to "
            "its end"
        )
        known = self._presolved.stranded
        return [f"robot {name!r} stays put {why}" for name in names if name not in known]

    def _overrun_warnings(self) -> list[str]:
        """Return a warning if the run took clearly longer than its limit."""
        limit, seconds = self._budget.time_limit, self._budget.seconds
        if limit is None or self._first_plan_was_late:
            return []
        if seconds <= limit * _LATE_FACTOR + _LATE_SECONDS:
            return []
        return [
            f"planning took {seconds:.3g} s, which is over the time limit of {limit:g} s; "
            f"{self._presolve_seconds:.2g} s of it went into distances and who can serve what"
        ]


def _front_rules(options: Options) -> FrontRules:
    """Return the paper's rules for its engine, and else rules that keep the ends and the pick."""
    if options.engine == "paper":
        return FrontRules(options.front_size)
    preferred = partial(balanced_index, balance=options.balance)
    return FrontRules(
        options.front_size, keep_ends=True, preferred=preferred, by_distance=True, by_area=True
    )


def _snap_to_cost(bound: float, cost: float) -> float:
    """Return the cost in place of a bound that differs from it only by rounding error."""
    return cost if cost <= bound * SAME_COST and bound <= cost * SAME_COST else bound


def _strictly_ordered(plans: Sequence[Allocation]) -> list[Allocation]:
    """Sort by total, and drop plans that beat another only by rounding error."""
    kept: list[Allocation] = []
    for plan in sorted(plans, key=lambda plan: (plan.total, plan.longest)):
        if kept and plan.longest * SAME_COST >= kept[-1].longest:
            continue
        while kept and plan.total <= kept[-1].total * SAME_COST:
            kept.pop()
        kept.append(plan)
    return kept
