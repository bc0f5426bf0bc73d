"""Seeded missions in which everything goes wrong, each held to the promises of docs/missions.md."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor

from tqdm import tqdm

from benchmarks.common import machine, markdown_table
from benchmarks.missions.failures.batch import BatchResult, run_batch

_BATCH_SIZE = 10


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs=2, default=(0, 10_000), metavar=("FROM", "TO"))
    seeds = range(*parser.parse_args().seeds)
    batches = [seeds[first : first + _BATCH_SIZE] for first in range(0, len(seeds), _BATCH_SIZE)]
    total = BatchResult()
    with ProcessPoolExecutor() as pool:
        for result in tqdm(pool.map(run_batch, batches), total=len(batches), disable=None):
            total.add(result)
            for seed, promise in result.broken.items():
                tqdm.write(f"seed {seed}: {promise}")
    print(f"{len(seeds) - len(total.broken):,} of {len(seeds):,} missions kept every promise,")
    print(f"in {total.seconds:.0f} s of processor time on {machine()}.\n")
    rows = [(name, f"{count:,}") for name, count in total.counts.most_common()]
    print(markdown_table(["What happened", "Times"], rows))
    sys.exit(bool(total.broken))


if __name__ == "__main__":
    main()
