"""Labels that keep clear of each other and of the markers."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from cmrta_ros.model import Point

_SHARE_BEFORE_ANCHOR = {"left": 0, "bottom": 0, "center": 0.5, "right": 1, "top": 1}
_GAP_POINTS = 2


class Side(NamedTuple):
    """Where a label stands: its offset from its anchor in points, and its alignment there."""

    offset: tuple[float, float]
    across: str
    up: str


# Under a bar, in either of two lines.
BELOW = (Side((0, -1), "center", "top"), Side((0, -10), "center", "top"))


class LabelPlacer:
    """Adds labels to axes whose layout is settled. No label covers another, or one of `markers`."""

    def __init__(self, axes: Axes, markers: Sequence[Point] = ()) -> None:
        self._axes = axes
        centres = axes.transData.transform(np.reshape(markers, (-1, 2)))
        self._taken = [Bbox([centre - 4, centre + 4]) for centre in centres]
        self._view = axes.get_window_extent().padded(8)

    def place(self, text: str, anchor: Point, sides: Iterable[Side], **style: Any) -> None:
        """Put `text` on the first of `sides` that has room, or else leave it out."""
        label = self._axes.annotate(text, anchor, (0, 0), textcoords="offset points", va="bottom")
        label.set(in_layout=False, zorder=6, **style)
        # Measuring is slow, so it is done once, and the box is moved from side to side.
        measured = label.get_window_extent()
        pixels_a_point = self._axes.figure.dpi / 72
        gap = 2 * _GAP_POINTS * pixels_a_point
        for offset, across, up in sides:
            alignment = (_SHARE_BEFORE_ANCHOR[across], _SHARE_BEFORE_ANCHOR[up])
            shift = np.multiply(offset, pixels_a_point) - np.multiply(measured.size, alignment)
            box = measured.translated(*shift)
            is_in_view = self._view.count_contains(box.corners()) == 4
            if is_in_view and not box.count_overlaps(self._taken):
                label.set(position=offset, ha=across, va=up)
                # Two labels that touch would read as one word.
                self._taken.append(box.expanded(1 + gap / (box.width or 1), 1))
                return
        label.remove()


def label_rows(axes: Axes, names: Sequence[str], notes: Sequence[str], font_size: float) -> None:
    """Put a name to the left and a note to the right of each of the rows at y = 1, 2, ..."""
    rows = np.arange(1, len(names) + 1)
    axes.set_yticks(rows, names, fontsize=font_size)
    right = axes.secondary_yaxis("right")
    right.set_yticks(rows, notes, fontsize=font_size)
    right.tick_params(length=0)
    right.spines["right"].set_visible(False)
