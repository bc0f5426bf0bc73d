"""The colours, labels and matplotlib settings that all pictures share."""

import colorsys
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.transforms import ScaledTranslation

from cmrta_ros.common.text import printable
from cmrta_ros.files.diagnostics import Location
from cmrta_ros.viz.summary import FleetSummary

INK = "#262626"
NEUTRAL = "0.45"
# Red is kept for what is unassigned or late.
ALERT = "#d7191c"
CHARGE = "#ffdd55"
LATE_RING: dict[str, Any] = {"marker": "o", "mfc": "none", "mec": ALERT, "mew": 1.3, "ls": ""}

_FIRST_COLOURS = (
    *("#1f77b4", "#f28500", "#1a9c6b", "#a050c0", "#8c564b"),
    *("#e377c2", "#17b0c4", "#a3a417", "#34398f", "#6b7b84"),
)
# Stepping round the hues by the golden ratio keeps any run of robots far apart.
_HUE_STEP = 0.618034
_LONGEST_LABEL = 20
_MISSING_LETTER = "Glyph .* missing from"
_STYLE = {
    # A `$` in an id is a dollar sign.
    "text.parse_math": False,
    "font.size": 10,
    "axes.titlesize": 12,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "0.6",
    "axes.axisbelow": True,
    "grid.color": "0.92",
    "legend.frameon": False,
}


@contextmanager
def plot_style(path: Path) -> Iterator[None]:
    """Apply the settings, and give one warning about `path` for all letters that the font lacks."""
    with (
        matplotlib.style.context(["default", _STYLE]),
        warnings.catch_warnings(record=True) as caught,
    ):
        warnings.filterwarnings("always", _MISSING_LETTER)
        yield
    others = [w.message for w in caught if not re.match(_MISSING_LETTER, str(w.message))]
    if len(others) < len(caught):
        Location(path).warn("the font lacks some letters of the names, which are drawn as boxes")
    for message in others:
        warnings.warn(message, stacklevel=2)


def legend_below(axes: Axes, handles: Sequence[Artist], **style: Any) -> None:
    """Put a legend of one row under the label of the x axis, however high the axes are."""
    if handles:
        under_label = axes.transAxes + ScaledTranslation(0, -0.42, axes.figure.dpi_scale_trans)
        axes.legend(
            handles=handles,
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=under_label,
            ncols=len(handles),
            **style,
        )


def robot_colours(fleet: FleetSummary) -> list[str]:
    """Return each robot's colour. In a large fleet, the clearest go to the robots that drive."""
    order = list(range(len(fleet.robots)))
    if len(order) > len(_FIRST_COLOURS):
        order.sort(key=lambda index: not fleet.robots[index].finish)
    return [colour_at(rank) for rank in np.argsort(order).tolist()]


def colour_at(rank: int) -> str:
    """Return the colour of the robot of this rank, from 0, as `#rrggbb`."""
    if rank < len(_FIRST_COLOURS):
        return _FIRST_COLOURS[rank]
    hue = 0.07 + 0.83 * (rank * _HUE_STEP % 1)
    return to_hex(colorsys.hsv_to_rgb(hue, 0.75, (0.8, 0.6)[rank % 2]))


def short_label(name: str) -> str:
    """Shorten a long name in the middle, because names tend to differ at their ends."""
    label, half = printable(name), _LONGEST_LABEL // 2
    return label if len(label) <= _LONGEST_LABEL else f"{label[: half - 1]}…{label[-half:]}"
