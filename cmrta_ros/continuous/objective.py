"""A user's objective and bounds, checked."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from cmrta_ros.model import FloatArray, InputError

# Differences of such numbers, and a hundred times those, are still finite.
_MAX_MAGNITUDE = 1e300


class Objective:
    """Evaluates points of the unit cube, which stands for the box between the bounds."""

    def __init__(
        self,
        function: Callable[[FloatArray], ArrayLike],
        lower: ArrayLike,
        upper: ArrayLike,
        *,
        vectorised: bool,
    ) -> None:
        if not callable(function):
            raise InputError(f"the objective must be a function, not {type(function).__name__}")
        self._function = function
        self._vectorised = vectorised
        self._lower, self._upper = _checked_bounds(lower, upper)
        self._cost_count: int | None = None
        self.variables = len(self._lower)
        self.evaluations = 0

    def points(self, unit_points: FloatArray) -> FloatArray:
        """Return the user's points for rows of the unit cube."""
        points: FloatArray = self._lower * (1 - unit_points) + self._upper * unit_points
        return np.clip(points, self._lower, self._upper)

    def costs(self, unit_points: FloatArray) -> FloatArray:
        """Return a row of costs for each row of the unit cube. A cost may be +inf."""
        points = self.points(unit_points)
        answer = self._function(points) if self._vectorised else [*map(self._function, points)]
        self.evaluations += len(unit_points)
        costs = _numbers(answer, "the objective's costs")
        self._check_shape(costs.shape, len(unit_points))
        unusable = ~((np.abs(costs) <= _MAX_MAGNITUDE) | (costs == np.inf))
        if unusable.any():
            row, column = np.argwhere(unusable)[0]
            point = np.array2string(self.points(unit_points[row]), threshold=12, separator=", ")
            raise InputError(
                f"the objective gave {costs[row, column]} as cost {column} at {point}; a cost "
                f"must be a number within ±{_MAX_MAGNITUDE:g}, or inf where a point is not allowed"
            )
        return costs

    def _check_shape(self, shape: tuple[int, ...], rows: int) -> None:
        if len(shape) != 2 or shape[0] != rows or shape[1] < 2:
            if not self._vectorised:
                raise InputError(
                    f"the objective must return two or more costs a point, not shape {shape[1:]}"
                )
            raise InputError(
                f"the objective got {rows} points, one a row, and must return shape ({rows}, k) "
                f"with k >= 2 costs, not {shape}; numpy.column_stack joins the costs, and "
                "vectorised=False passes one point at a time"
            )
        if self._cost_count not in (None, shape[1]):
            raise InputError(
                f"the objective gave {self._cost_count} costs at first, and now gives {shape[1]}"
            )
        self._cost_count = shape[1]


def _numbers(values: object, what: str) -> FloatArray:
    """Return `values` as floats, or raise an `InputError` that calls them `what`."""
    try:
        array = np.asarray(values)
        if array.dtype.kind in "cSU" or values is None:
            raise TypeError("found None" if values is None else f"found {array.dtype.name}")
        return array.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{what} must be real numbers in rows of one length: {error}") from None


def _checked_bounds(lower: ArrayLike, upper: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """Return a lower and an upper bound for each variable, or raise `InputError`."""
    low, high = _numbers(lower, "the lower bounds"), _numbers(upper, "the upper bounds")
    shapes = {low.shape, high.shape} - {()}
    if len(shapes) != 1 or max(low.ndim, high.ndim) != 1 or not low.size or not high.size:
        raise InputError(
            "the bounds must be two lists with a number for each variable, or one list and one "
            f"number, not shapes {low.shape} and {high.shape}"
        )
    low, high = np.broadcast_arrays(low, high)
    for variable, (least, most) in enumerate(zip(low, high, strict=True)):
        if not (abs(least) <= _MAX_MAGNITUDE and abs(most) <= _MAX_MAGNITUDE):
            raise InputError(f"variable {variable} needs finite bounds, not {least} and {most}")
        if least > most:
            raise InputError(
                f"the lower bound of variable {variable}, {least:g}, is above its upper, {most:g}"
            )
    return low, high
