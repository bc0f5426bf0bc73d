"""What `cmrta solve` reaches on public instances.

python -m benchmarks.solver.quality [records] [tours] [--quick] [--referee PROGRAM]
"""

import argparse
import csv
import json
import statistics
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from benchmarks.common import data_folder, machine, markdown_table
from benchmarks.solver.suite import EIGHT_CASES
from cmrta_ros.files import read_problem

_MAX_TOUR_NODES = 200


@dataclass(frozen=True)
class CommandResult:
    output: str
    total: float
    longest: float


def run_command(problem: Path, options: str) -> CommandResult:
    command = [sys.executable, "-m", "cmrta_ros", "solve", str(problem), "--json", *options.split()]
    output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    answer = json.loads(output)
    pick = answer["front"][answer["selected"]]
    return CommandResult(output, pick["total"], pick["longest"])


def records(quick: bool, referee: str | None) -> str:
    """The longest tour's gap to the best known, at one thread and at the default."""
    folder = data_folder() / "mtsp"
    with (folder / "best_known.csv").open() as file:
        known = {(r["instance"], int(r["robots"])): r["best_longest"] for r in csv.DictReader(file)}

    def gap(name: str, robots: int, options: str) -> float:
        path = folder / f"{name}.tsp"
        run = run_command(
            path, f"--robots {robots} --time {_seconds(1, quick)} --balance 1 {options}"
        )
        if referee:
            check = [sys.executable, referee, str(path), str(robots), "1"]
            subprocess.run(
                check, input=run.output, text=True, check=True, stdout=subprocess.DEVNULL
            )
        return 100 * (run.longest / float(known[name, robots]) - 1)

    gaps = {
        f"{name}, {robots} robots": [
            statistics.fmean(gap(name, robots, f"{threads} --seed {s}") for s in _seeds(quick))
            for threads in ("", "--threads 1")
        ]
        for name, robots in EIGHT_CASES[: 1 if quick else None]
    }
    gaps["mean"] = [statistics.fmean(column) for column in zip(*gaps.values(), strict=True)]
    rows = [[case, *(f"{value:.2f}%" for value in values)] for case, values in gaps.items()]
    return markdown_table(["Case", "Gap, default threads", "Gap, one thread"], rows)


def tours(quick: bool) -> str:
    """The total's gap to the optimal single tour, under each file's own integer distances."""
    folder = data_folder() / "tsplib"
    with (folder / "optima.csv").open() as file:
        optima = {row["name"]: float(row["optimal_tour_length"]) for row in csv.DictReader(file)}
    paths = sorted(folder.glob("*tsp"))
    small = [path for path in paths if len(read_problem(path, robots=1).tasks) < _MAX_TOUR_NODES]
    cases = [(path, 1, 2.0) for path in small[: 1 if quick else None]]
    rows = []
    for path, robots, seconds in [*cases, (folder / "kroA200.tsp", 5, 1.0)]:
        options = f"--robots {robots} --round --balance 0 --time {_seconds(seconds, quick)}"
        totals = [run_command(path, f"{options} --seed {seed}").total for seed in _seeds(quick)]
        best, worst = (
            100 * (total / optima[path.stem] - 1) for total in (min(totals), max(totals))
        )
        rows.append([path.stem, robots, f"{seconds:g} s", f"{best:.2f}%", f"{worst:.2f}%"])
    return markdown_table(["File", "Robots", "Time", "Best seed", "Worst seed"], rows)


def _seconds(full: float, quick: bool) -> float:
    return full / 10 if quick else full


def _seeds(quick: bool) -> range:
    return range(1 if quick else 3)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["records", "tours"])
    parser.add_argument("--quick", action="store_true", help="one case and seed of each, briefly")
    parser.add_argument(
        "--referee", help="a Python program that checks each answer: PROGRAM FILE ROBOTS 1 < JSON"
    )
    arguments = parser.parse_args()
    tables = {
        "records": lambda: records(arguments.quick, arguments.referee),
        "tours": lambda: tours(arguments.quick),
    }
    if unknown := set(arguments.parts) - set(tables):
        parser.error(f"there is no part named {unknown.pop()!r}; choose from {', '.join(tables)}")
    print(machine())
    for part in arguments.parts:
        print(f"\n{tables[part]()}")


if __name__ == "__main__":
    main()
