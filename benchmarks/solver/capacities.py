"""Our least total and its bound on the capacitated X cases, against their records.

python -m benchmarks.solver.capacities [--quick]
"""

import argparse
import csv
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.common import data_folder, machine, markdown_table
from benchmarks.processes import in_own_process
from benchmarks.solver.cases import Tours
from benchmarks.solver.referee import WrongAnswerError
from benchmarks.solver.report import percent
from benchmarks.solver.results import mean
from cmrta_ros import solve
from cmrta_ros.files import read_problem

# Seconds, threads and seeds. The bound is that of the first.
_SETTINGS = [(1.0, 2, 3), (1.0, 1, 1), (10.0, 2, 3)]


def answer(path: Path, seconds: float, threads: int, seed: int) -> tuple[Tours, float]:
    """Return the tours of the least total, with the depot as node 0, and the bound on it."""
    problem = read_problem(path, rounded=True)
    front = solve(problem, time_limit=seconds, threads=threads, seed=seed, balance=0)
    tours = [[int(task) - 1 for task in route.tasks] for route in front[0].routes]
    return tours, front.bounds.total


def checked_total(path: Path, tours: Tours) -> float:
    """Return the total of the tours from the file alone, if they are a valid plan."""
    words = path.read_text().replace(":", " ").split()
    count, capacity = (int(words[words.index(key) + 1]) for key in ("DIMENSION", "CAPACITY"))

    def section(name: str, width: int) -> NDArray[np.float64]:
        numbers = words[words.index(name) + 1 :][: count * (width + 1)]
        return np.array(numbers, dtype=np.float64).reshape(count, -1)[:, 1:]

    points, demands = section("NODE_COORD_SECTION", 2), section("DEMAND_SECTION", 1)
    if sorted(node for tour in tours for node in tour) != list(range(1, count)):
        raise WrongAnswerError("not every customer is visited exactly once")
    if any(demands[tour].sum() > capacity for tour in tours):
        raise WrongAnswerError("a vehicle is overloaded")
    legs = np.diff(points[[0, *(node for tour in tours for node in (*tour, 0))]], axis=0)
    return float(np.floor(np.hypot(*legs.T) + 0.5).sum())


def figures(path: Path, record: float, settings: list[tuple[float, int, int]]) -> list[float]:
    """Return the mean gap under each setting, and then the first bound as a share of the record."""
    gaps, bounds = [], []
    for seconds, threads, seeds in settings:
        totals = []
        for seed in range(seeds):
            (tours, bound), _ = in_own_process(
                answer, path, seconds, threads, seed, preloaded=["cmrta_ros.files"]
            )
            if bound > record:
                raise WrongAnswerError(f"the bound of {bound} is over the record of {record}")
            totals.append(checked_total(path, tours))
            bounds.append(bound)
        gaps.append(mean(totals) / record - 1)
    return [*gaps, bounds[0] / record]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="the first case, briefly")
    is_quick = parser.parse_args().quick
    folder = data_folder() / "routing/cvrp"
    with (folder / "best_known.csv").open() as file:
        records = [(row["instance"], float(row["cost"])) for row in csv.DictReader(file)]
    records, settings = (records[:1], [(0.05, 1, 1)]) if is_quick else (records, _SETTINGS)
    table = [figures(folder / f"{name}.vrp", record, settings) for name, record in records]
    rows = [
        [name, f"{record:.0f}", *map(percent, row)]
        for (name, record), row in zip(records, table, strict=True)
    ]
    rows.append(["mean", "", *(percent(mean(column)) for column in zip(*table, strict=True))])
    limits = [f"Gap, {s:g} s{', one thread' * (threads == 1)}" for s, threads, _ in settings]
    print(f"{machine()}\n")
    print(markdown_table(["Case", "Record", *limits, "Bound, of the record"], rows))


if __name__ == "__main__":
    main()
