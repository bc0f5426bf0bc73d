"""The same missions with traffic on and off, for fleets of several sizes on three floors.

It names each target that traffic misses, and the exit status is then 1.
"""

import argparse
import math
import sys
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from benchmarks.common import markdown_table
from benchmarks.store import AnswerStore
from benchmarks.traffic.floors import FLOORS, RADIUS, TARGETS, floor_named
from benchmarks.traffic.referee import Referee
from cmrta_ros.mission import Settings
from cmrta_ros.sim.headless import Scenario, simulate
from cmrta_ros.sim.random_problem import ALLOCATOR_SETTINGS

# The targets, as the most by which a finish may be later: by fleet size than with traffic off,
# than that of any smaller fleet, and (or earlier) than the first estimate.
_MAX_AGAINST_OFF = {4: 0.05, 20: -0.2, 30: -0.2}
_MAX_AGAINST_FEWER = 0.03
_MAX_ESTIMATE_ERROR = 0.1
_HEADER = (
    *("Floor", "Robots", "Plan (s)", "Off (s)", "On (s)", "On against off"),
    *("Against fewer robots", "Against the estimate", "Worst seed", "Robots used"),
    *("Missed, off / on", "Contacts, off / on"),
)


@dataclass(frozen=True)
class Run:
    floor: str
    robots: int
    seed: int
    traffic: bool
    targets: int = TARGETS

    @property
    def file_prefix(self) -> str:
        return f"{'on' if self.traffic else 'off'}-{self.floor}-{self.robots}-{self.seed}"


@dataclass(frozen=True)
class Measurement:
    """What came of a run, in seconds.

    Attributes:
        planned: The finish of the first plan, which counts no turning or waiting.
        estimate: The first estimate that does, or None with traffic off.
        finish: The last move.
        used: The robots that did a task.
    """

    planned: float
    estimate: float | None
    finish: float
    used: int
    missed: int
    contacts: int


def measure(run: Run) -> Measurement:
    problem = floor_named(run.floor).problem(run.robots, run.seed, targets=run.targets)
    settings = Settings(threads=1, traffic=run.traffic, **ALLOCATOR_SETTINGS)
    result = simulate(Scenario(problem, settings=settings), seed=run.seed)
    referee = Referee(floor_named(run.floor).map, result.trace, RADIUS)
    return Measurement(
        planned=result.first_front.pick().longest if result.first_front else 0.0,
        estimate=result.first_estimate,
        finish=result.last_move,
        used=sum(bool(robot.completions) for robot in result.robots),
        missed=sum(task.is_missed for task in result.tasks),
        contacts=len(referee.robot_contacts()) + len(referee.wall_contacts()),
    )


class Comparison(NamedTuple):
    """The seeds of one floor and fleet. Its changes are shares of the mean finish.

    Attributes:
        against_fewer: The change from the best of the smaller fleets, if there are any.
    """

    floor: str
    robots: int
    on: list[Measurement]
    off: list[Measurement]
    against_fewer: float | None

    @property
    def against_off(self) -> float:
        return _mean_finish(self.on) / _mean_finish(self.off) - 1

    @property
    def estimate_errors(self) -> list[float]:
        return [each.finish / each.estimate - 1 if each.estimate else math.inf for each in self.on]

    def missed_targets(self) -> Iterator[str]:
        if any(each.contacts or each.missed for each in self.on):
            yield "a contact or a missed task"
        if self.against_off > (limit := _MAX_AGAINST_OFF.get(self.robots, math.inf)):
            yield f"{self.against_off:+.1%} against traffic off, for a target of {limit:+.0%}"
        if self.against_fewer and self.against_fewer > _MAX_AGAINST_FEWER:
            yield f"{self.against_fewer:+.1%} against fewer robots"
        if abs(worst := max(self.estimate_errors, key=abs)) > _MAX_ESTIMATE_ERROR:
            yield f"{worst:+.1%} against the estimate, with one seed"

    def row(self) -> list[object]:
        on, off, errors = self.on, self.off, self.estimate_errors
        times = fmean(each.planned for each in off), _mean_finish(off), _mean_finish(on)
        changes = self.against_off, self.against_fewer, fmean(errors), max(errors, key=abs)
        return [
            self.floor,
            self.robots,
            *(f"{seconds:.0f}" for seconds in times),
            *("" if change is None else f"{change:+.1%}" for change in changes),
            f"{fmean(each.used for each in on):.0f}",
            " / ".join(str(sum(each.missed for each in side)) for side in (off, on)),
            " / ".join(str(sum(each.contacts for each in side)) for side in (off, on)),
        ]


def compare(results: Mapping[Run, Measurement]) -> Iterator[Comparison]:
    """Yield each floor and fleet. Smaller fleets must come first, and runs in on-off pairs."""
    best_finishes: dict[str, float] = {}
    for floor, robots in dict.fromkeys((run.floor, run.robots) for run in results):
        runs = [r for r in results if (r.floor, r.robots) == (floor, robots) and r.traffic]
        on, off = ([results[replace(run, traffic=t)] for run in runs] for t in (True, False))
        finish, best = _mean_finish(on), best_finishes.get(floor)
        best_finishes[floor] = min(finish, best or finish)
        yield Comparison(floor, robots, on, off, finish / best - 1 if best else None)


def _mean_finish(measurements: Sequence[Measurement]) -> float:
    return fmean(each.finish for each in measurements)


def main(arguments: Sequence[str] | None = None) -> int:
    given = _parse_arguments(arguments)
    cases = product(given.floors, sorted(given.robots), range(given.seeds), (False, True))
    runs = [Run(floor, robots, seed, is_on, given.targets) for floor, robots, seed, is_on in cases]
    store = AnswerStore(given.results, Measurement) if given.results else None
    stored = {run: store.load(run) for run in runs if store and not (run.traffic and given.again)}
    results = {}
    with ProcessPoolExecutor(given.workers) as pool:
        new = pool.map(measure, [run for run in runs if not stored.get(run)])
        for run in runs:
            results[run] = stored.get(run) or next(new)
            if store:
                store.save(run, results[run])
            print(f"{run.file_prefix}: {results[run]}", file=sys.stderr, flush=True)
    comparisons = list(compare(results))
    print(markdown_table(_HEADER, [each.row() for each in comparisons]))
    misses = [(each, miss) for each in comparisons for miss in each.missed_targets()]
    for each, miss in misses:
        print(f"MISSED on {each.floor} with {each.robots} robots: {miss}")
    return int(bool(misses))


def _parse_arguments(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--floors", nargs="+", choices=FLOORS, default=("example", "aisles", "hall"))
    add("--robots", nargs="+", type=int, default=(4, 10, 20, 30))
    add("--seeds", type=int, default=5)
    add("--targets", type=int, default=TARGETS)
    add("--workers", type=int, help="runs at a time; by default, one a core")
    add("--results", type=Path, help="store the runs here, and skip those that it has")
    add("--again", action="store_true", help="redo the stored runs that have traffic on")
    return parser.parse_args(arguments)


if __name__ == "__main__":
    sys.exit(main())
