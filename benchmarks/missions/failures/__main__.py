"""Seeded missions in which everything goes wrong, each held to the promises of docs/missions.md.

The exit status is 1 if one is broken, or if the missions had too little in them to show that.
"""

import argparse
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.common import machine, markdown_table
from benchmarks.missions.failures.batch import BatchResult, run_batch
from benchmarks.missions.failures.results import StoredResults

_BATCH_SIZE = 50


def main() -> None:
    arguments = _parse_arguments()
    seeds, total = range(*arguments.seeds), BatchResult()
    for batch, result in _run(seeds, StoredResults(arguments.results), arguments.workers):
        total.add(result)
        for seed, promise in result.broken.items():
            print(f"seed {seed}: {promise}", flush=True)
        progress = f"{batch.stop - seeds.start:,} of {len(seeds):,}, {len(total.broken)} broken"
        print(progress, file=sys.stderr, flush=True)
    print(f"{len(seeds) - len(total.broken):,} of {len(seeds):,} missions kept every promise,")
    print(f"in {total.seconds:.0f} s of processor time on {machine()}.\n")
    rows = [(name, f"{count:,}") for name, count in total.counts.most_common()]
    print(markdown_table(["What happened", "Times"], rows))
    if total.missing:
        print(f"\nThat shows too little, as these never happened: {', '.join(total.missing)}.")
    sys.exit(bool(total.broken or total.missing))


def _parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--seeds",
        type=int,
        nargs=2,
        default=(0, 10_000),
        metavar=("FROM", "TO"),
        help="the first seed, and the one after the last",
    )
    parser.add_argument("--workers", type=int, help="missions at a time; by default, one a core")
    parser.add_argument(
        "--results",
        type=Path,
        metavar="FOLDER",
        help="store the results here, and skip those that it has; empty it when the code changes",
    )
    arguments = parser.parse_args()
    if arguments.workers is not None and arguments.workers < 1:
        parser.error("--workers must be at least 1")
    return arguments


def _run(
    seeds: range, stored: StoredResults, workers: int | None
) -> Iterator[tuple[range, BatchResult]]:
    """Yield each batch of seeds in order, with its stored result or else a new one."""
    batches = [seeds[first : first + _BATCH_SIZE] for first in range(0, len(seeds), _BATCH_SIZE)]
    known = {batch: result for batch in batches if (result := stored.read(batch))}
    with ProcessPoolExecutor(workers) as pool:
        new = pool.map(run_batch, [batch for batch in batches if batch not in known])
        for batch in batches:
            if batch not in known:
                known[batch] = next(new)
                stored.write(batch, known[batch])
            yield batch, known[batch]


if __name__ == "__main__":
    main()
