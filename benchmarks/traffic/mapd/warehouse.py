"""The published files: a grid, its tasks, and other methods' results."""

import csv
from pathlib import Path
from typing import NamedTuple

# A column and a row.
Cell = tuple[int, int]

ROBOTS = (10, 20, 30, 40, 50)
# Tasks a step, as the files spell them. At 500 all are known from the start.
FREQUENCIES = ("0.2", "0.5", "1", "2", "5", "10", "500")

_HEADER_LINES = 4


class Delivery(NamedTuple):
    release: int
    pickup: Cell
    dropoff: Cell


class Warehouse(NamedTuple):
    """The free `cells`, each robot's start, which is also a parking place, and the tasks."""

    cells: list[Cell]
    starts: list[Cell]
    deliveries: list[Delivery]


def read_warehouse(folder: Path, robots: int, frequency: str) -> Warehouse:
    grid = (folder / f"small/kiva-{robots}-500-5.map").read_text().split()[_HEADER_LINES:]
    tasks = (folder / f"small/kiva-{frequency}.task").read_text().strip().splitlines()[1:]
    rows = [[int(word) for word in line.split()] for line in tasks]
    return warehouse_of(grid, [(release, pickup, dropoff) for release, pickup, dropoff, *_ in rows])


def warehouse_of(grid: list[str], tasks: list[tuple[int, int, int]]) -> Warehouse:
    """Take lines of `@.er`, and each task's release step and the numbers of its two `e` cells."""
    symbols = {(x, y): symbol for y, line in enumerate(grid) for x, symbol in enumerate(line)}
    endpoints = [cell for cell, symbol in symbols.items() if symbol == "e"]
    return Warehouse(
        [cell for cell, symbol in symbols.items() if symbol != "@"],
        [cell for cell, symbol in symbols.items() if symbol == "r"],
        [Delivery(release, endpoints[first], endpoints[last]) for release, first, last in tasks],
    )


def read_reference(folder: Path) -> dict[tuple[int, str], dict[str, float]]:
    """Return each method's service time, for each number of robots and frequency."""
    results: dict[tuple[int, str], dict[str, float]] = {}
    for row in csv.DictReader((folder / "reference.csv").read_text().splitlines()):
        methods = results.setdefault((int(row["agents"]), row["frequency"]), {})
        methods[row["method"]] = float(row["service_time"])
    return results
