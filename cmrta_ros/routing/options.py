"""The options of a search, checked."""

import reprlib
from dataclasses import dataclass

from cmrta_ros.model import InputError, checks
from cmrta_ros.routing.paper import PaperSettings
from cmrta_ros.routing.workers import usable_cores

ENGINES = ("tuned", "paper")
DEFAULT_TIME_LIMIT = 1.0
DEFAULT_FRONT_SIZE = 15
PAPER_ITERATIONS = 200
PAPER_PARTICLES = 100
# More threads than this gain little, and a robot's computer has other work.
_MAX_DEFAULT_THREADS = 4
_MIN_TUNED_PARTICLES = 2


@dataclass(frozen=True)
class Options:
    """The arguments of `solve`, with every default filled in."""

    time_limit: float | None
    iterations: int | None
    seed: int
    balance: float
    engine: str
    threads: int
    front_size: int
    particles: int
    paper: PaperSettings


def default_threads() -> int:
    """Return how many threads a search takes unless it is told."""
    return min(usable_cores(), _MAX_DEFAULT_THREADS)


def checked_options(
    *,
    time_limit: float | None,
    iterations: int | None,
    seed: int,
    balance: float,
    engine: str,
    threads: int | None,
    front_size: int,
    particles: int | None,
    paper: PaperSettings | None,
) -> Options:
    """Return the arguments of `solve` as `Options`, or raise `InputError` naming a bad one."""
    if engine not in ENGINES:
        raise InputError(f"engine must be 'tuned' or 'paper', not {reprlib.repr(engine)}")
    if paper is not None and not isinstance(paper, PaperSettings):
        raise InputError(f"paper must be a PaperSettings, not {reprlib.repr(paper)}")
    if time_limit is not None and iterations is not None:
        raise InputError("give time_limit or iterations, not both")
    if time_limit is not None:
        time_limit = checks.number(time_limit, "time_limit", least=0)
    elif iterations is not None:
        iterations = checks.whole_number(iterations, "iterations", least=0, most=10**12)
    elif engine == "paper":
        iterations = PAPER_ITERATIONS
    else:
        time_limit = DEFAULT_TIME_LIMIT

    if threads is None:
        threads = default_threads()
    threads = checks.whole_number(threads, "threads", least=1, most=1024)
    if particles is None and engine == "paper":
        particles = PAPER_PARTICLES
    elif particles is None:
        # Against the clock, one for each thread is best. A counted run must not depend on threads.
        particles = _MIN_TUNED_PARTICLES if time_limit is None else min(threads, usable_cores())
    return Options(
        time_limit=time_limit,
        iterations=iterations,
        seed=checks.whole_number(seed, "seed", least=0, most=2**64 - 1),
        balance=checks.number(balance, "balance", least=0, most=1),
        engine=engine,
        threads=threads,
        front_size=checks.whole_number(front_size, "front_size", least=1, most=1000),
        particles=checks.whole_number(particles, "particles", least=1, most=10_000),
        paper=paper or PaperSettings(),
    )
