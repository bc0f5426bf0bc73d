"""From a problem to its Pareto front."""

import reprlib
import threading
import warnings
from collections.abc import Callable

from cmrta_ros.common.pause_points import pause_point, without_pauses
from cmrta_ros.model import DEFAULT_BALANCE, Allocation, Front, InputError, Problem
from cmrta_ros.routing import features
from cmrta_ros.routing.budget import Budget
from cmrta_ros.routing.kernels import is_compiled
from cmrta_ros.routing.options import DEFAULT_FRONT_SIZE, checked_options
from cmrta_ros.routing.paper import PaperSettings, check_supported
from cmrta_ros.routing.progress import Progress
from cmrta_ros.routing.run import SolverRun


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
        time_limit: Seconds for distances and search. The first valid plan may overrun it.
            If that or anything else does, `warnings` says so.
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
    if not is_compiled():
        warnings.warn(
            "cmrta_ros is NOT COMPILED, so it searches hundreds of times slower and its plans are "
            "poor. Install it with pip, or build it with colcon or scripts/run.",
            RuntimeWarning,
            stacklevel=2,
        )
    if options.engine == "paper":
        check_supported(problem)
    else:
        features.check_features(problem, features.TUNED_ENGINE, "the tuned engine")
    earlier_plans = _earlier_plans(warm_start, options.balance)
    pause_point()
    # A pause would use up the time limit, and be taken for work where the run times itself.
    with without_pauses():
        budget = Budget(options.time_limit, options.iterations, stop)
        return SolverRun(problem, options, budget, earlier_plans).search(on_progress)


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
