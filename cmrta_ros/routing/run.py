"""One run of the swarm on one problem."""

import contextlib
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from cmrta_ros.model import Allocation, Front, Problem
from cmrta_ros.model.front import balanced_index
from cmrta_ros.routing.bounds import LowerBounds
from cmrta_ros.routing.budget import Budget
from cmrta_ros.routing.instance import Routes
from cmrta_ros.routing.options import Options
from cmrta_ros.routing.paper import PaperSpace
from cmrta_ros.routing.progress import Progress
from cmrta_ros.routing.screening import Screened
from cmrta_ros.routing.tuned.space import TunedSpace
from cmrta_ros.routing.workers import Workers
from cmrta_ros.swarm import FrontRules, Solution, Swarm

# Costs this close are one cost, summed in different orders.
_SAME_COST = 1 + 1e-9
_FIRST_PLANS_SHARE = 0.3


class Run:
    """One call of `solve`."""

    def __init__(
        self,
        problem: Problem,
        options: Options,
        budget: Budget,
        earlier_plans: Sequence[Allocation],
    ) -> None:
        self._earlier_plans = earlier_plans
        self._options = options
        self._budget = budget
        self._screened = Screened(problem, threads=options.threads)
        self._bounds = LowerBounds(self._screened.instance)
        self._warnings = [
            f"robot {name!r} stays put, because {reason}"
            for name, reason in self._screened.stranded.items()
        ]
        favourite = partial(balanced_index, balance=options.balance)
        self._rules = (
            FrontRules(options.front_size, keep_ends=True, by_distance=True, favourite=favourite)
            if options.engine == "tuned"
            else FrontRules(options.front_size)
        )

    def search(self, on_progress: Callable[[Progress], object] | None) -> Front:
        instance, budget = self._screened.instance, self._budget
        if not instance.task_count:
            return self._front([[[] for _ in instance.robots]])
        with Workers(self._options.threads) as workers:
            budget.start_phase()
            swarm = self._swarm(workers)
            if budget.time_limit is not None and budget.seconds > budget.time_limit:
                self._warnings.append(
                    f"the first valid plan took {budget.seconds:.2g} s, which is over the time "
                    f"limit of {budget.time_limit:g} s, so it was not improved"
                )
            budget.start_phase(reserve=self._seconds_to_answer(swarm.elite[0]))
            with contextlib.suppress(KeyboardInterrupt):
                while budget.has_room():
                    swarm.iterate(budget.progress())
                    budget.iteration += 1
                    if on_progress:
                        on_progress(self._progress(swarm.elite))
                return self._front_of(swarm.elite, interrupted=budget.is_stopped)
        return self._front_of(swarm.elite, interrupted=True)

    def _swarm(self, workers: Workers) -> Swarm[Any]:
        instance, options = self._screened.instance, self._options
        warm_starts = [
            self._screened.routes_from({route.robot: route.tasks for route in plan.routes})
            for plan in self._earlier_plans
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
            self._bounds,
            workers,
            balance=options.balance,
            particles=options.particles,
            front_size=options.front_size,
            warm_starts=warm_starts,
            is_late=partial(self._budget.is_past, _FIRST_PLANS_SHARE),
        )
        return Swarm(space, self._rules, rng)

    def _seconds_to_answer(self, sample: Solution[Any]) -> float:
        """Estimate how long a full front takes to name and cost, which the limit covers too."""
        if self._budget.time_limit is None:
            return 0.0
        started = self._budget.seconds
        self._screened.allocation(sample.position.routes())
        return (self._budget.seconds - started) * self._options.front_size

    def _progress(self, elite: Sequence[Solution[Any]]) -> Progress:
        costs = [solution.costs for solution in elite]
        total, longest = costs[balanced_index(costs, self._options.balance)]
        budget = self._budget
        front = partial(self._front_of, elite)
        return Progress(budget.progress(), budget.iteration, budget.seconds, total, longest, front)

    def _front_of(self, elite: Sequence[Solution[Any]], *, interrupted: bool = False) -> Front:
        members = self._rules.refine(elite)
        return self._front([member.position.routes() for member in members], interrupted)

    def _front(self, members: Sequence[Routes], interrupted: bool = False) -> Front:
        if not self._earlier_plans:
            members = [self._screened.idle_last(routes) for routes in members]
        plans = _strictly_ordered([self._screened.allocation(routes) for routes in members])
        return Front(
            tuple(plans),
            balance=self._options.balance,
            bounds=self._bounds.serving(sum(map(len, members[0]))),
            seconds=self._budget.seconds,
            iterations=self._budget.iteration,
            interrupted=interrupted,
            warnings=tuple(self._warnings),
        )


def _strictly_ordered(plans: Sequence[Allocation]) -> list[Allocation]:
    """Sort by total, and drop plans that beat another only by rounding error."""
    kept: list[Allocation] = []
    for plan in sorted(plans, key=lambda plan: (plan.total, plan.longest)):
        if kept and plan.longest * _SAME_COST >= kept[-1].longest:
            continue
        while kept and plan.total <= kept[-1].total * _SAME_COST:
            kept.pop()
        kept.append(plan)
    return kept
