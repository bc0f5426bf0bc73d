"""A part of the floor with a rule of its own."""

import reprlib
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from itertools import islice
from typing import Literal, get_args

import numpy as np

from cmrta_ros.model import checks
from cmrta_ros.model.conversions import checked_point
from cmrta_ros.model.errors import InputError, did_you_mean
from cmrta_ros.model.limits import MAX_ZONE_CORNERS
from cmrta_ros.model.pose import Point

ZoneKind = Literal["keepout", "one_way", "exclusive"]
ZONE_KINDS: tuple[ZoneKind, ...] = get_args(ZoneKind)

# Metres. A polygon whose corners are all this near to one line has no inside.
_MIN_WIDTH = 1e-6


@dataclass(frozen=True)
class Zone:
    """A polygon on the map, and what holds inside it.

    Attributes:
        kind: No robot's centre enters a `"keepout"` zone. In a `"one_way"` zone none moves against
            the `heading`. An `"exclusive"` zone holds one robot at a time, if traffic is on.
        polygon: Its corners (x, y), in order, either way round. The first may be repeated last.
        heading: The direction of a one-way zone, in radians from the x axis.
    """

    id: str
    kind: ZoneKind
    polygon: Sequence[Point]
    heading: float | None = None

    def __post_init__(self) -> None:
        checks.text(self.id, "a zone id")
        what = self.label
        if not isinstance(self.kind, str) or self.kind not in ZONE_KINDS:
            raise InputError(
                f"{what}: kind must be 'keepout', 'one_way' or 'exclusive', not "
                + reprlib.repr(self.kind)
                + (did_you_mean(self.kind, ZONE_KINDS) if isinstance(self.kind, str) else "")
            )
        object.__setattr__(self, "polygon", _checked_polygon(self.polygon, f"{what}: polygon"))
        if self.kind == "one_way":
            if self.heading is None:
                raise InputError(f"{what} is one_way, so it needs a heading, in radians")
            heading = checks.number(self.heading, f"{what}: heading")
            # A heading of 90 is meant in degrees, and as radians it would be silently wrong.
            if abs(heading) > 6.3:
                raise InputError(
                    f"{what}: heading is in radians, from -6.3 to 6.3, not {heading:g}; "
                    f"{heading:g} degrees are {np.radians(heading):.4g}"
                )
            object.__setattr__(self, "heading", heading)
        elif self.heading is not None:
            raise InputError(f"{what} is {self.kind}, but only a one_way zone has a heading")

    @property
    def label(self) -> str:
        """What a message calls it."""
        return f"zone {self.id!r}"


def _checked_polygon(given: object, what: str) -> tuple[Point, ...]:
    """Return the corners of a simple polygon, without those that repeat the one before."""
    if isinstance(given, str | Mapping | Set) or not isinstance(given, Iterable):
        raise InputError(f"{what} must be a list of corners [x, y], not {reprlib.repr(given)}")
    listed = [
        checked_point(corner, f"{what}: corner {number}")
        for number, corner in enumerate(islice(given, MAX_ZONE_CORNERS + 1), 1)
    ]
    if len(listed) > MAX_ZONE_CORNERS:
        raise InputError(f"{what} has more corners than the limit of {MAX_ZONE_CORNERS}")
    corners = [each for at, each in enumerate(listed) if not at or each != listed[at - 1]]
    if len(corners) > 1 and corners[0] == corners[-1]:
        corners.pop()
    if (count := len(set(corners))) < 3:
        raise InputError(f"{what} needs at least 3 different corners, but has {count}")
    offsets = np.subtract(corners, corners[0])
    x, y = offsets[np.hypot(*offsets.T).argmax()]
    if np.abs(offsets @ (-y, x)).max() <= _MIN_WIDTH * np.hypot(x, y):
        raise InputError(f"{what} has no area: its corners are on one line")
    if crossing := _crossing_sides(corners):
        one, other = (
            f"from {_shown(corners[side])} to {_shown(corners[(side + 1) % len(corners)])}"
            for side in crossing
        )
        raise InputError(
            f"{what} crosses itself: the side {one} crosses that {other}; "
            "list the corners in order round the edge"
        )
    return tuple(corners)


def _crossing_sides(corners: Sequence[Point]) -> list[int]:
    """Return the numbers of two sides that cross, or none. To touch is not to cross."""
    starts = np.array(corners)
    sides = np.roll(starts, -1, axis=0) - starts
    offsets = starts - starts[:, np.newaxis]
    # On which hand of each side, by row, each corner is.
    hands = np.sign(sides[:, :1] * offsets[..., 1] - sides[:, 1:] * offsets[..., 0])
    straddles = hands * np.roll(hands, -1, axis=1) < 0
    pair: list[int] = np.argwhere(straddles & straddles.T)[:1].ravel().tolist()
    return pair


def _shown(point: Point) -> str:
    return f"({point[0]:g}, {point[1]:g})"
