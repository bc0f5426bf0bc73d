"""Service times in the warehouse of Ma et al., beside those of the published methods.

The exit status is 1 if a run broke a rule of the grid, or left no gap between two robots.
"""

import argparse
import sys
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from statistics import fmean

from benchmarks.common import RESULTS, data_folder, markdown_table
from benchmarks.store import AnswerStore
from benchmarks.traffic.mapd import referee
from benchmarks.traffic.mapd.fleet import Fleet
from benchmarks.traffic.mapd.warehouse import FREQUENCIES, ROBOTS, read_reference, read_warehouse

DATA_HELP = "CMRTA_DATA has no traffic/mapd/; docs/benchmarks/README.md says where it is published"


@dataclass(frozen=True)
class Run:
    robots: int
    frequency: str

    @property
    def file_prefix(self) -> str:
        return f"{self.robots}-{self.frequency}"


@dataclass(frozen=True)
class Measurement:
    """What came of a run.

    Attributes:
        service_time: The mean steps from release to delivery, or nan if there are `violations`.
        following: How often a robot entered a cell that another was leaving.
        seconds: The CPU time.
    """

    service_time: float
    makespan: int
    violations: list[str]
    following: int
    seconds: float


def measure(run: Run) -> Measurement:
    warehouse, start = read_warehouse(_folder(), run.robots, run.frequency), time.process_time()
    record = Fleet(warehouse).run()
    seconds, violations = time.process_time() - start, referee.violations(warehouse, record)
    return Measurement(
        float("nan") if violations else referee.service_time(warehouse, record),
        len(record.positions) - 1,
        violations,
        referee.count_following(record),
        seconds,
    )


def report(results: Mapping[Run, Measurement]) -> str:
    """Return ours, CENTRAL's and the best service time in each setting, and their means."""
    reference = read_reference(_folder())
    times = {}
    for run, result in results.items():
        methods = reference[run.robots, run.frequency]
        times[run] = result.service_time, methods["CENTRAL"], min(methods.values())
    fleets = list(dict.fromkeys(run.robots for run in results))
    rows = [
        [frequency, *(_cell(*times[Run(robots, frequency)]) for robots in fleets)]
        for frequency in dict.fromkeys(run.frequency for run in results)
    ]
    ours, central, best = map(fmean, zip(*times.values(), strict=True))
    return (
        f"{markdown_table(['Tasks a step', *(f'{n} robots' for n in fleets)], rows)}\n\n"
        f"Mean: {ours:.1f}, which is {ours / central - 1:+.1%} on CENTRAL's {central:.1f} and "
        f"{ours / best - 1:+.1%} on the best's {best:.1f}.\n"
        f"Rules broken: {sum(len(each.violations) for each in results.values())}. "
        f"Moves with no gap: {sum(each.following for each in results.values())}. "
        f"CPU time: {sum(each.seconds for each in results.values()):.0f} s."
    )


def _cell(ours: float, central: float, best: float) -> str:
    return f"**{ours:.1f}** / {central:.1f} / {best:.1f}"


def _folder() -> Path:
    folder = data_folder() / "traffic/mapd"
    return folder if folder.is_dir() else sys.exit(DATA_HELP)


def main(arguments: Sequence[str] | None = None) -> int:
    given = _parse_arguments(arguments)
    _folder()
    runs = [Run(*setting) for setting in product(given.robots, given.frequencies)]
    store = AnswerStore(given.results, Measurement)
    stored = {run: store.load(run) for run in runs if not given.again}
    results = {}
    with ProcessPoolExecutor(given.workers) as pool:
        new = pool.map(measure, [run for run in runs if not stored.get(run)])
        for run in runs:
            results[run] = stored.get(run) or next(new)
            store.save(run, results[run])
            print(f"{run.file_prefix}: {results[run]}", file=sys.stderr, flush=True)
    print(report(results))
    return int(any(each.violations or each.following for each in results.values()))


def _parse_arguments(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--robots", nargs="+", type=int, choices=ROBOTS, default=ROBOTS)
    add("--frequencies", nargs="+", choices=FREQUENCIES, default=FREQUENCIES)
    add("--workers", type=int, help="runs at a time; by default, one a core")
    add("--results", type=Path, default=RESULTS / "mapd", help="runs stored here are not redone")
    add("--again", action="store_true", help="redo the stored runs")
    return parser.parse_args(arguments)


if __name__ == "__main__":
    sys.exit(main())
