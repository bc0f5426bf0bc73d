"""The same missions with traffic on and off, for fleets of several sizes on three floors.

The exit status is 1 if a run with traffic on had a contact or missed a task.
"""

import argparse
import sys
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from statistics import fmean

from benchmarks.common import RESULTS, markdown_table
from benchmarks.store import AnswerStore
from benchmarks.traffic.floors import FLOORS, RADIUS, TARGETS, floor_named
from benchmarks.traffic.referee import Referee
from cmrta_ros.mission import Settings
from cmrta_ros.sim.headless import Scenario, simulate
from cmrta_ros.sim.random_problem import ALLOCATOR_SETTINGS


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


def table(results: Mapping[Run, Measurement]) -> str:
    """Return a row for each floor and fleet, of means over the seeds. Each run has its opposite."""
    header = [
        *("Floor", "Robots", "Plan (s)", "Off (s)", "On (s)", "On against off"),
        *("Against fewer robots", "Against the estimate", "Worst seed", "Robots used"),
        *("Missed, off / on", "Contacts, off / on"),
    ]
    return markdown_table(header, _rows(results))


def _rows(results: Mapping[Run, Measurement]) -> Iterator[list[object]]:
    best_finishes: dict[str, float] = {}
    for floor, robots in dict.fromkeys((run.floor, run.robots) for run in results):
        runs = [
            run for run in results if (run.floor, run.robots) == (floor, robots) and run.traffic
        ]
        on, off = ([results[replace(run, traffic=t)] for run in runs] for t in (True, False))
        finish, finish_off = (fmean(each.finish for each in side) for side in (on, off))
        errors = [each.finish / each.estimate - 1 for each in on if each.estimate]
        best = best_finishes.get(floor)
        best_finishes[floor] = min(finish, best or finish)
        yield [
            floor,
            robots,
            *(f"{seconds:.0f}" for seconds in (fmean(m.planned for m in off), finish_off, finish)),
            f"{finish / finish_off - 1:+.1%}",
            f"{finish / best - 1:+.1%}" if best else "",
            *((f"{fmean(errors):+.1%}", f"{max(errors, key=abs):+.1%}") if errors else ("", "")),
            f"{fmean(each.used for each in on):.0f}",
            " / ".join(str(sum(each.missed for each in side)) for side in (off, on)),
            " / ".join(str(sum(each.contacts for each in side)) for side in (off, on)),
        ]


def main(arguments: Sequence[str] | None = None) -> int:
    given = _parse_arguments(arguments)
    cases = product(given.floors, sorted(given.robots), range(given.seeds), (False, True))
    runs = [Run(floor, robots, seed, is_on, given.targets) for floor, robots, seed, is_on in cases]
    store = AnswerStore(given.results, Measurement)
    stored = {run: store.load(run) for run in runs if not (run.traffic and given.again)}
    results = {}
    with ProcessPoolExecutor(given.workers) as pool:
        new = pool.map(measure, [run for run in runs if not stored.get(run)])
        for run in runs:
            results[run] = stored.get(run) or next(new)
            store.save(run, results[run])
            print(f"{run.file_prefix}: {results[run]}", file=sys.stderr, flush=True)
    print(table(results))
    return int(any(each.contacts or each.missed for run, each in results.items() if run.traffic))


def _parse_arguments(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--floors", nargs="+", choices=FLOORS, default=("example", "aisles", "hall"))
    add("--robots", nargs="+", type=int, default=(4, 10, 20, 30))
    add("--seeds", type=int, default=5)
    add("--targets", type=int, default=TARGETS)
    add("--workers", type=int, help="runs at a time; by default, one a core")
    add("--results", type=Path, default=RESULTS / "fleets", help="runs stored here are not redone")
    add("--again", action="store_true", help="redo the stored runs that have traffic on")
    return parser.parse_args(arguments)


if __name__ == "__main__":
    sys.exit(main())
