"""The colours and labels that the panels of a picture share."""

import colorsys

from matplotlib.colors import to_hex

from cmrta_ros.cli.terminal import printable

INK = "#262626"
# Red is kept for what is unassigned.
ALERT = "#d7191c"

_FIRST_COLOURS = (
    *("#1f77b4", "#f28500", "#1a9c6b", "#a050c0", "#8c564b"),
    *("#e377c2", "#17b0c4", "#a3a417", "#34398f", "#6b7b84"),
)
# Stepping round the hues by the golden ratio keeps any run of robots far apart.
_HUE_STEP = 0.618034
_LONGEST_LABEL = 20


def colour_of(robot_index: int) -> str:
    if robot_index < len(_FIRST_COLOURS):
        return _FIRST_COLOURS[robot_index]
    hue = 0.07 + 0.83 * (robot_index * _HUE_STEP % 1)
    return to_hex(colorsys.hsv_to_rgb(hue, 0.75, (0.8, 0.6)[robot_index % 2]))


def label_of(name: str) -> str:
    """Shorten a long name in the middle, because names tend to differ at their ends."""
    label, half = printable(name), _LONGEST_LABEL // 2
    return label if len(label) <= _LONGEST_LABEL else f"{label[: half - 1]}…{label[-half:]}"
