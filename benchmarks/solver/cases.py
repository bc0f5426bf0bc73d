"""The problems of the benchmark. They are read and measured here without the solver's code."""

import csv
import math
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from benchmarks.common import data_folder
from benchmarks.solver.floors import floor

# The targets of each robot that works, in order. Node 0 is the depot, where each tour starts and
# ends, and is not listed.
Tours = list[list[int]]


@dataclass(frozen=True)
class Case:
    """`source` is a folder of the public data, or "generated" for a floor of `targets` targets."""

    source: str
    name: str
    robots: int
    is_rounded: bool = False
    targets: int = 0

    def __str__(self) -> str:
        return f"{self.name}{self.targets or ''}/{self.robots}"

    @property
    def is_generated(self) -> bool:
        return self.source == "generated"

    @property
    def path(self) -> Path:
        return data_folder() / self.source / f"{self.name}.tsp"

    @property
    def points(self) -> NDArray[np.float64]:
        return floor(self.name, self.targets) if self.is_generated else _read(self.path)[0]

    def lengths(self, tails: ArrayLike, heads: ArrayLike) -> NDArray[np.float64]:
        """Return the distances between two arrays of nodes, which broadcast."""
        points = self.points
        offsets = points[np.asarray(tails)] - points[np.asarray(heads)]
        squares: NDArray[np.float64] = np.square(offsets).sum(axis=-1)
        if not self.is_generated and _read(self.path)[1] == "ATT":
            return np.ceil(np.sqrt(squares / 10))
        return np.floor(np.sqrt(squares) + 0.5) if self.is_rounded else np.sqrt(squares)

    def matrix(self) -> NDArray[np.float64]:
        nodes = np.arange(len(self.points))
        return self.lengths(nodes[:, np.newaxis], nodes)

    def farthest_round_trip(self) -> float:
        return 2 * float(self.lengths(0, np.arange(len(self.points))).max())


@dataclass(frozen=True)
class BestKnown:
    """The least longest tour that is published, to two decimals."""

    longest: float
    is_proven: bool

    def is_met_by(self, longest: float) -> bool:
        return longest <= self.longest + 0.005

    def is_beaten_by(self, longest: float) -> bool:
        return longest < self.longest - 0.01

    def gap(self, longest: float) -> float:
        is_tied = self.is_met_by(longest) and not self.is_beaten_by(longest)
        return 0.0 if is_tied else longest / self.longest - 1


def published_records() -> dict[Case, BestKnown]:
    return {
        Case("mtsp", row["instance"], int(row["robots"])): BestKnown(
            float(row["best_longest"]), row["proven_optimal"] == "yes"
        )
        for row in _rows(data_folder() / "mtsp/best_known.csv")
    }


def optimal_tour(case: Case) -> float:
    rows = _rows(data_folder() / "tsplib/optima.csv")
    return {row["name"]: float(row["optimal_tour_length"]) for row in rows}.get(case.name, math.nan)


@cache
def _rows(path: Path) -> list[dict[str, str]]:
    with path.open() as file:
        return list(csv.DictReader(file))


@cache
def _read(path: Path) -> tuple[NDArray[np.float64], str]:
    """Return the points of a TSPLIB file, and the name of its metric."""
    head, _, body = path.read_text().partition("NODE_COORD_SECTION")
    fields = [line.partition(":") for line in head.splitlines()]
    metric = {key.strip(): value.strip() for key, _, value in fields}["EDGE_WEIGHT_TYPE"]
    numbers = np.array(body.partition("EOF")[0].split(), dtype=np.float64)
    return numbers.reshape(-1, 3)[:, 1:], metric
