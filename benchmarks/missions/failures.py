"""Seeded missions in which everything goes wrong, each held to the promises of docs/missions.md."""

import argparse
import tempfile
import time
from collections import Counter
from pathlib import Path

from tqdm import tqdm

from benchmarks.common import machine, markdown_table
from benchmarks.missions.failure_mission import FailureMission
from benchmarks.missions.referee import BrokenPromiseError

# Commits are frequent, and a disk would make them most of the run time.
_MEMORY_DISK = Path("/dev/shm")


def run_missions(seeds: range) -> tuple[Counter[str], float]:
    """Return what happened in all, and the largest share of its range that a robot drove.

    Raises BrokenPromiseError, naming the seed.
    """
    counts: Counter[str] = Counter()
    max_range_used = 0.0
    with tempfile.TemporaryDirectory(dir=_MEMORY_DISK if _MEMORY_DISK.is_dir() else None) as folder:
        for seed in tqdm(seeds, disable=None, unit="mission"):
            state_file = Path(folder) / "mission.db"
            mission = FailureMission(seed, state_file)
            try:
                mission.run()
            except BrokenPromiseError as error:
                raise BrokenPromiseError(f"seed {seed}: {error}") from None
            counts += mission.counts
            max_range_used = max(max_range_used, mission.max_range_used)
            state_file.unlink()
    return counts, max_range_used


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="200 missions, not 2,000")
    parser.add_argument("--seeds", type=int, nargs=2, default=(0, 2_000), metavar=("FROM", "TO"))
    arguments = parser.parse_args()
    seeds = range(200) if arguments.quick else range(*arguments.seeds)
    began = time.process_time()
    counts, max_range_used = run_missions(seeds)
    print(f"{len(seeds):,} missions kept every promise, in {time.process_time() - began:.0f} s")
    print(f"of processor time on {machine()}.")
    print(f"No robot drove more than {max_range_used:.1%} of its range.\n")
    rows = [(name, f"{count:,}") for name, count in counts.most_common()]
    print(markdown_table(["What happened", "Times"], rows))


if __name__ == "__main__":
    main()
