"""The distances between the points of a problem."""

import copy
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.model import FloatArray, InputError, Metric, Problem, StraightLines
from cmrta_ros.model.metric import DistanceLookup

# Finding shortcuts takes a matrix, which straight lines are spared on large problems.
_MAX_ROUNDED_POINTS = 2_000
# Rounding up makes no shortcut.
_ROUNDING_UNITS = {"nearest": 1.0, "tenths": 0.1}


class Distances:
    """The distances of one problem, measured once and shared by the instances made from it.

    Attributes:
        threads: How many may share the work on them.
        rows: The number of each point.
        lines: The metric, if distances are straight lines and are computed on demand.
        is_blocked: For each point, whether the metric lets no task be done there.
        rounding_unit: The most metres that one stop on a straight line can save, by rounding.
        has_shortcuts: Paths via tasks may be shorter than direct ones, and are looked for.
        hides_shortcuts: Rounding may make such paths, but there are too many points to look.
    """

    def __init__(self, problem: Problem, *, threads: int = 1) -> None:
        self.threads = threads
        points = problem.points()
        self.rows = {point: row for row, point in enumerate(points)}
        self.points = np.array(points, dtype=np.float64).reshape(-1, 2)
        metric = problem.metric
        # A subclass may have replaced `matrix`, so only the class itself is computed on demand.
        self.lines = metric if type(metric) is StraightLines else None
        self.rounding_unit = _ROUNDING_UNITS.get(self.lines.rounding, 0.0) if self.lines else 0.0
        is_rounded = self.rounding_unit > 0
        self.hides_shortcuts = is_rounded and len(points) > _MAX_ROUNDED_POINTS
        self.has_shortcuts = is_rounded and not self.hides_shortcuts
        self.is_blocked = np.zeros(len(points), dtype=np.bool_)
        self._lookup: DistanceLookup | None = None
        if self.lines is None and points:
            self._lookup = metric.distance_lookup(self.points, threads=threads)
            if self._lookup:
                robots = problem.robots
                depots = [at.position for robot in robots for at in (robot, robot.end_pose) if at]
                self._lookup.prefetch_rows(np.array([self.rows[at] for at in depots], np.intp))
            else:
                self.table = _checked_matrix(metric, self.points, threads)
            self.has_shortcuts = not metric.obeys_triangle_inequality
            self.is_blocked[:] = [bool(metric.why_blocked(point)) for point in points]

    @cached_property
    def table(self) -> FloatArray:
        """The distance from each point to each, or nothing if they are `lines`."""
        if self._lookup:
            return self._lookup.among(np.arange(len(self.points)))
        return np.zeros((0, 0))

    @property
    def is_symmetric(self) -> bool:
        """Whether it is known, without a look at them, that all ways back are exactly as long."""
        return bool(self.lines or (self._lookup and self._lookup.is_symmetric))

    def between(self, origins: NDArray[np.intp], destinations: NDArray[np.intp]) -> FloatArray:
        """Return the distances between two arrays of point numbers, which broadcast."""
        if self.lines:
            # `take` gathers rows several times quicker than indexing does.
            tails, heads = self.points.take(origins, axis=0), self.points.take(destinations, axis=0)
            return self.lines.between(tails, heads)
        if self._lookup:
            return self._lookup.between(origins, destinations)
        return self.table[origins, destinations]

    def among(self, numbers: NDArray[np.intp]) -> FloatArray:
        """Return a new matrix of the distances among the numbered points."""
        if self._lookup:
            return self._lookup.among(numbers)
        return np.ascontiguousarray(self.between(numbers[:, np.newaxis], numbers))

    def with_detours(self, via: NDArray[np.intp]) -> "Distances":
        """Return a table of the shortest paths that pass only the numbered points."""
        shortened = copy.copy(self)
        shortened.table = table = self.among(np.arange(len(self.points)))
        for point in via:
            np.minimum(table, table[:, point, np.newaxis] + table[point], out=table)
        shortened.lines, shortened._lookup, shortened.rounding_unit = None, None, 0.0
        shortened.has_shortcuts, shortened.hides_shortcuts = True, False
        return shortened


def _checked_matrix(metric: Metric, points: FloatArray, threads: int) -> FloatArray:
    table = np.asarray(metric.matrix(points, threads=threads), dtype=np.float64)
    if table.shape != (len(points),) * 2 or not (table >= 0).all():
        raise InputError(
            f"{type(metric).__name__} must give {len(points)} by {len(points)} distances, "
            "none of them negative or NaN"
        )
    return table
