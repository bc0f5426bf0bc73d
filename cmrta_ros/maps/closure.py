"""A part of the floor that is closed for now."""

from typing import NamedTuple

from cmrta_ros.model import Point


class Closure(NamedTuple):
    """No way leads to within `radius` of any of `points`, because of what `cause` names."""

    points: tuple[Point, ...]
    radius: float
    cause: str
