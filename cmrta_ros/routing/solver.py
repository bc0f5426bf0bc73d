"""From a problem to its Pareto front."""

import contextlib
import reprlib
import threading
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from cmrta_ros.model import DEFAULT_BALANCE, Allocation, Front, InputError, Problem
from cmrta_ros.model.front import balanced_index
from cmrta_ros.routing.bounds import LowerBounds
from cmrta_ros.routing.budget import Budget
from cmrta_ros.routing.instance import Routes
from cmrta_ros.routing.options import DEFAULT_FRONT_SIZE, Options, checked_options
from cmrta_ros.routing.paper import PaperSettings, PaperSpace, check_supported
from cmrta_ros.routing.progress import Progress
from cmrta_ros.routing.screening import Screened
from cmrta_ros.routing.tuned import search
from cmrta_ros.routing.tuned.space import TunedSpace
from cmrta_ros.routing.workers import Workers
from cmrta_ros.swarm import FrontRules, Solution, Swarm

# Costs this close are one cost, summed in different orders.
_SAME_COST = 1 + 1e-9


def solve(
    problem: Problem,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    balance: float = DEFAULT_BALANCE,
    engine: str = "tuned",
    threads: int | None = None,
    warm_start: Allocation | Front | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    front_size: int = DEFAULT_FRONT_SIZE,
    particles: int | None = None,
    paper: PaperSettings | None = None,
    stop: threading.Event | None = None,
) -> Front:
    """Return the plans that trade the team's total cost against the longest route.

    Args:
        time_limit: Seconds for distances and search. Only the first valid plan may overrun it.
        iterations: A limit instead of `time_limit`. With it, a seed gives the same front at any
            number of threads. With neither, `tuned` takes 1 s and `paper` 200 iterations.
        balance: Where on the front `tuned` spends most effort: 0 is the least total, 1 the
            earliest finish.
        engine: `"tuned"`, or `"paper"` for the published method with nothing added.
        threads: By default one for each core, up to four.
        warm_start: Earlier plans to begin from. What no longer fits the problem is ignored.
        on_progress: Called in the caller's thread after each iteration.
        front_size: The most plans to return.
        particles: For `paper` the whole swarm; for `tuned` those that aim at `balance`.
        paper: The parameters of the `paper` engine.
        stop: Setting it, like Ctrl-C, ends the search with the best front so far.

    Raises:
        InputError: An option is out of range, or the engine refuses a constraint.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be a Problem, not {reprlib.repr(problem)}")
    options = checked_options(
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        balance=balance,
        engine=engine,
        threads=threads,
        front_size=front_size,
        particles=particles,
        paper=paper,
    )
    if str(search.__file__).endswith(".py"):
        warnings.warn(
            "cmrta_ros is NOT COMPILED, so it searches hundreds of times slower and its plans are "
            "poor. Install it with pip, or build it with colcon or scripts/run.",
            RuntimeWarning,
            stacklevel=2,
        )
    if options.engine == "paper":
        check_supported(problem)
    earlier_plans = _earlier_plans(warm_start, options.balance)
    budget = Budget(options.time_limit, options.iterations, stop)
    return _Run(problem, options, budget).search(earlier_plans, on_progress)


class _Run:
    """One call of `solve`."""

    def __init__(self, problem: Problem, options: Options, budget: Budget) -> None:
        self._problem = problem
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
            FrontRules(options.front_size, keep_ends=True, favourite=favourite)
            if options.engine == "tuned"
            else FrontRules(options.front_size)
        )

    def search(
        self, earlier_plans: Sequence[Allocation], on_progress: Callable[[Progress], object] | None
    ) -> Front:
        instance, budget = self._screened.instance, self._budget
        if not instance.task_count:
            return self._front([[[] for _ in instance.robots]])
        with Workers(self._options.threads) as workers:
            swarm = self._swarm(earlier_plans, workers)
            if budget.time_limit is not None and budget.seconds > budget.time_limit:
                self._warnings.append(
                    f"the first valid plan took {budget.seconds:.2g} s, which is over the time "
                    f"limit of {budget.time_limit:g} s, so it was not improved"
                )
            budget.start_search()
            with contextlib.suppress(KeyboardInterrupt):
                while budget.has_room():
                    swarm.iterate(budget.progress())
                    budget.iteration += 1
                    if on_progress:
                        on_progress(self._progress(swarm.elite))
                return self._front_of(swarm.elite, interrupted=budget.is_stopped)
        return self._front_of(swarm.elite, interrupted=True)

    def _swarm(self, earlier_plans: Sequence[Allocation], workers: Workers) -> Swarm[Any]:
        instance, options = self._screened.instance, self._options
        warm_starts = [
            self._screened.routes_from({route.robot: route.tasks for route in plan.routes})
            for plan in earlier_plans
        ]
        rng = np.random.default_rng(options.seed)
        if options.engine == "paper":
            paper_space = PaperSpace(
                instance,
                options.paper,
                workers,
                particles=options.particles,
                warm_starts=warm_starts,
                is_late=self._budget.is_late,
            )
            return Swarm(paper_space, self._rules, rng)
        space = TunedSpace(
            instance,
            workers,
            balance=options.balance,
            particles=options.particles,
            front_size=options.front_size,
            longest_bound=self._bounds.serving(instance.task_count).longest,
            warm_starts=warm_starts,
            is_late=self._budget.is_late,
        )
        return Swarm(space, self._rules, rng)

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


def _earlier_plans(warm_start: object, balance: float) -> list[Allocation]:
    """Return the plans worth starting from: the pick first, then the ends of its front."""
    if warm_start is None:
        return []
    if isinstance(warm_start, Allocation):
        return [warm_start]
    if not isinstance(warm_start, Front):
        raise InputError(
            f"warm_start must be an Allocation or a Front, not {reprlib.repr(warm_start)}"
        )
    places = dict.fromkeys([warm_start.pick_index(balance), 0, len(warm_start) - 1])
    return [warm_start[place] for place in places]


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
