"""What the `cmrta` command costs beyond its search: start-up, reading large files, refusing."""

import argparse
import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from benchmarks.common import machine, markdown_table

_BAD_INPUT = 2


@dataclass(frozen=True)
class Run:
    status: int
    seconds: float
    search_seconds: float
    megabytes: float
    output_megabytes: float


def run_command(path: Path, time_limit: float) -> Run:
    words = ["solve", str(path), "--robots", "5", "--time", str(time_limit), "--json"]
    started = time.perf_counter()
    with tempfile.TemporaryFile() as output:
        command = [sys.executable, "-m", "cmrta_ros", *words]
        child = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - started
        child.returncode = os.waitstatus_to_exitcode(status)
        # Only the end is read, as this process's peak memory would count for the next child.
        size = output.seek(0, os.SEEK_END)
        output.seek(max(size - 300, 0))
        stated = re.findall(rb'"seconds": ([^,]+),', output.read())
    searched = float(stated[-1]) if child.returncode == 0 else 0.0
    return Run(child.returncode, seconds, searched, usage.ru_maxrss / 1024, size / 2**20)


def lines_of_file(suffix: str, count: int) -> Iterator[str]:
    """Yield a problem line by line: the peak memory of a child starts at that of its parent."""
    opening, line, closing = {
        "csv": ("id,x,y", "{0},{1},{2}", ""),
        "tsp": ("EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION", "{0} {1} {2}", "EOF"),
        "yaml": ("tasks:", "- {{id: {0}, x: {1}, y: {2}}}", ""),
        "json": ("[", '{3}{{"id": {0}, "x": {1}, "y": {2}}}', "]"),
    }[suffix]
    rng = random.Random(0)
    yield opening + "\n"
    for number in range(1, count + 2):
        x, y = (round(rng.uniform(0, 1000), 2) for _ in range(2))
        yield line.format(number, x, y, "," if number > 1 else "") + "\n"
    yield closing


def measure(suffix: str, count: int, time_limit: float, repeats: int, status: int) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"problem.{suffix}")
        with path.open("w") as file:
            file.writelines(lines_of_file(suffix, count))
        runs = [run_command(path, time_limit) for _ in range(repeats)]
    if any(run.status != status for run in runs):
        sys.exit(f"{count} tasks in {path.name}: expected exit status {status}, but got {runs}")
    return [
        f"{count:,}",
        suffix,
        "refused" if status else "planned",
        f"{statistics.median(run.seconds for run in runs):.2f}",
        f"{statistics.median(run.seconds - run.search_seconds for run in runs):.2f}",
        f"{max(run.megabytes for run in runs):.0f}",
        f"{statistics.median(run.output_megabytes for run in runs):.1f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="only show that it runs")
    if parser.parse_args().quick:
        rows = [measure("yaml", 20, 0.05, 1, 0), measure("csv", 60_000, 0.05, 1, _BAD_INPUT)]
    else:
        rows = [measure(suffix, 200, 1, 5, 0) for suffix in ("tsp", "csv", "yaml")]
        for count, repeats, status in ((20_000, 3, 0), (1_000_000, 1, _BAD_INPUT)):
            rows += [
                measure(suffix, count, 1, repeats, status) for suffix in ("csv", "yaml", "json")
            ]
    header = [
        "tasks",
        "format",
        "outcome",
        "whole command (s)",
        "outside the search (s)",
        "peak MB",
        "JSON MB",
    ]
    print(markdown_table(header, rows), machine(), sep="\n\n")


if __name__ == "__main__":
    main()
