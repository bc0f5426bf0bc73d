"""How far it is from one point to another."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cmrta_ros.model import checks
from cmrta_ros.model.errors import InputError
from cmrta_ros.model.limits import MAX_MAGNITUDE
from cmrta_ros.model.pose import Point
from cmrta_ros.model.site_rules import SiteRules

FloatArray = NDArray[np.float64]
Rounding = Literal["none", "nearest", "up", "tenths"]

# A scaled length that is whole may come out a hair above that, and must not be rounded up.
ROUND_UP_GUARD = 1 - 1e-15
ROUND_DOWN_GUARD = 1 + 1e-15


class DistanceLookup(ABC):
    """The distances among numbered points, in a form that takes less memory than their matrix.

    Attributes:
        is_symmetric: A promise that each way back is exactly as long.
    """

    is_symmetric = False

    @abstractmethod
    def between(self, origins: NDArray[np.intp], destinations: NDArray[np.intp]) -> FloatArray:
        """Return the distances between two arrays of point numbers, which broadcast."""

    @abstractmethod
    def among(self, numbers: NDArray[np.intp]) -> FloatArray:
        """Return a new matrix of the distances among the numbered points."""

    def prefetch_rows(self, numbers: NDArray[np.intp]) -> None:  # noqa: B027
        """Take the hint that the distances from the numbered points to all will be asked for."""


class Metric(ABC):
    """Travel distances between points. Subclass it to plan on distances of your own.

    Attributes:
        obeys_triangle_inequality: A promise that no way past a task is shorter than the direct
            one, which spares the solver the search for such ways.
    """

    obeys_triangle_inequality = False

    @abstractmethod
    def matrix(self, points: FloatArray, *, threads: int = 1) -> FloatArray:
        """Return the distance from each of the (n, 2) `points` to each; inf where no way leads."""

    def distance_lookup(self, points: FloatArray, *, threads: int = 1) -> DistanceLookup | None:
        """Return what `matrix` would, if the metric can do so without making the matrix."""
        return None

    def leg(self, origin: Point, destination: Point) -> FloatArray:
        """Return the corners of the way as it is driven, both ends included, as a (k, 2) array."""
        return np.array([origin, destination], dtype=np.float64)

    def why_blocked(self, point: Point) -> str | None:
        """Return why no robot can stand at `point`, to follow "it is", or None if one can."""
        return None

    def can_leave(self, point: Point) -> bool:
        """Return whether a robot at `point` may drive off, as it may from a keep-out zone."""
        return self.why_blocked(point) is None

    def why_no_way(self, origin: Point, destination: Point) -> str | None:
        """Return what blocks the way between two points that are not connected, if known."""
        return None


class MetricWithRules(Metric):
    """Distances that can keep to zones and lanes, as those on a map do.

    Attributes:
        warnings: What looks wrong with what it was given.
    """

    warnings: tuple[str, ...] = ()

    @property
    @abstractmethod
    def rules(self) -> SiteRules:
        """The zones and lanes that it keeps to."""

    @abstractmethod
    def with_rules(self, rules: SiteRules) -> "MetricWithRules":
        """Return the distances under `rules` in place of its own: itself, if they are the same."""


@dataclass(frozen=True)
class StraightLines(Metric):
    """Euclidean distances, multiplied by `scale` and then rounded as some benchmarks ask.

    `"tenths"` cuts each distance down to one decimal.
    """

    rounding: Rounding = "none"
    scale: float = 1.0

    def __post_init__(self) -> None:
        if self.rounding not in ("none", "nearest", "up", "tenths"):
            raise InputError(
                f"rounding must be 'none', 'nearest', 'up' or 'tenths', not {self.rounding!r}"
            )
        checks.number(self.scale, "scale", least=1 / MAX_MAGNITUDE)

    def matrix(self, points: FloatArray, *, threads: int = 1) -> FloatArray:
        return self.between(points[:, np.newaxis], points[np.newaxis])

    def between(self, origins: FloatArray, destinations: FloatArray) -> FloatArray:
        """Return the distances between two arrays of points, which broadcast."""
        lengths: FloatArray = np.square(origins[..., 0] - destinations[..., 0])
        lengths += np.square(origins[..., 1] - destinations[..., 1])
        lengths = np.sqrt(lengths) * self.scale
        if self.rounding == "nearest":
            return np.floor(lengths + 0.5)
        if self.rounding == "up":
            return np.ceil(lengths * ROUND_UP_GUARD)
        if self.rounding == "tenths":
            return np.floor(lengths * 10 * ROUND_DOWN_GUARD) / 10
        return lengths


class DistanceTable(Metric):
    """Given distances between distinct `points`: `distances[i][j]` leads from point i to point j.

    The table need not be symmetric, and inf means that no way leads there. Its diagonal is ignored.
    """

    def __init__(self, points: ArrayLike, distances: ArrayLike) -> None:
        try:
            known = np.array(points, dtype=np.float64)
            self._distances = np.array(distances, dtype=np.float64)
        except (TypeError, ValueError) as error:
            raise InputError(f"a distance table takes two arrays of numbers: {error}") from None
        if known.ndim != 2 or known.shape[1] != 2 or self._distances.shape != (len(known),) * 2:
            raise InputError(
                "a distance table takes n points (x, y) and n by n distances, "
                f"not shapes {known.shape} and {self._distances.shape}"
            )
        np.fill_diagonal(self._distances, 0)
        self._rows = {(x, y): row for row, (x, y) in enumerate(known.tolist())}
        if len(self._rows) < len(known):
            raise InputError("the points of a distance table must all differ")

    def matrix(self, points: FloatArray, *, threads: int = 1) -> FloatArray:
        try:
            rows = [self._rows[x, y] for x, y in points.tolist()]
        except KeyError as missing:
            raise InputError(f"the distance table has no point at {missing}") from None
        return self._distances[np.ix_(rows, rows)]
