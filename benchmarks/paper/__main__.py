"""Rerun the paper's experiments. Stop it at any time: the same command goes on from there."""

import argparse
import sys
from pathlib import Path

from benchmarks.common import RESULTS, data_folder
from benchmarks.paper import report
from benchmarks.paper.experiments import EXPERIMENTS
from benchmarks.paper.store import RunStore
from cmrta_ros.routing.workers import usable_cores


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.paper", description=__doc__)
    parser.add_argument(
        "--parts",
        nargs="*",
        choices=EXPERIMENTS,
        default=list(EXPERIMENTS),
        help="what to run (default: all; none: only report). tuned and timing need a quiet machine",
    )
    parser.add_argument("--results", type=Path, default=RESULTS / "paper", help="where runs go")
    parser.add_argument("--workers", type=int, default=usable_cores(), help="runs at a time")
    parser.add_argument("--again", action="store_true", help="forget the parts' runs first")
    exclusive = parser.add_mutually_exclusive_group()
    exclusive.add_argument("--quick", action="store_true", help="a few tiny runs of everything")
    exclusive.add_argument("--docs", action="store_true", help="put the report in docs/benchmarks")
    arguments = parser.parse_args()
    if arguments.workers < 1:
        parser.error("--workers must be at least 1")
    return arguments


def main() -> None:
    arguments = _arguments()
    if arguments.parts:
        data_folder()
    store = RunStore(arguments.results)
    runs = {name: each.runs(quick=arguments.quick) for name, each in EXPERIMENTS.items()}
    if arguments.again:
        store.forget([run for name in arguments.parts for run in runs[name]])
    untimed = [run for n in arguments.parts if not EXPERIMENTS[n].max_workers for run in runs[n]]
    try:
        # Seed by seed, so that an unfinished experiment already covers every case.
        store.complete(sorted(untimed, key=lambda run: run.key.seed), workers=arguments.workers)
        for name in arguments.parts:
            if most := EXPERIMENTS[name].max_workers:
                store.complete(runs[name], workers=min(arguments.workers, most))
    except KeyboardInterrupt:
        sys.exit("stopped; the same command, without --again, goes on from here")
    samples = {name: store.samples(runs[name]) for name in EXPERIMENTS}
    print(report.write(samples, arguments.results, into_docs=arguments.docs))


if __name__ == "__main__":
    main()
