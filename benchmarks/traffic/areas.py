"""Rectangular site rules, in a form that the referee can judge without the product's zones."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.model import FloatArray

# Left, bottom, right and top, in metres.
Rectangle = tuple[float, float, float, float]


class Area(NamedTuple):
    """A keep-out or exclusive zone, or one that is one-way to the "north" or the "south"."""

    kind: Literal["keepout", "exclusive", "north", "south"]
    rectangle: Rectangle

    @property
    def direction(self) -> int:
        """The sign that a change of y must have, or 0 for any."""
        return {"north": 1, "south": -1}.get(self.kind, 0)

    def contains(self, points: FloatArray, *, inset: float = 0.0) -> NDArray[np.bool_]:
        """Return which of the (..., 2) points are over `inset` metres inside it."""
        low, high = np.reshape(self.rectangle, (2, 2))
        is_inside: NDArray[np.bool_] = ((points > low + inset) & (points < high - inset)).all(-1)
        return is_inside
