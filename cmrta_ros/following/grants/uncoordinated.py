"""Braking for the robots that keep to no grants."""

import math
from collections.abc import Collection

from cmrta_ros.following.avoidance.world_model import WorldModel
from cmrta_ros.following.grants.path_driver import Hindrance
from cmrta_ros.model import Point


def speed_among(
    world_model: WorldModel,
    robots: Collection[str],
    position: Point,
    heading: float,
    *,
    speed: float,
    now: float,
) -> tuple[float, Hindrance | None]:
    """Return as much of `speed` as hits none of `robots`, and the one that lowers it most."""
    hindrance = None
    for other in world_model.neighbours_in_reach(position, speed, now):
        intent = other.intent
        if intent.robot not in robots:
            continue
        allowed = world_model.robot_speed_limit([other], position, heading, speed)
        if allowed < speed:
            speed = allowed
            hindrance = Hindrance(f"{intent.robot} is in the way", intent.stands_for < math.inf)
    return speed, hindrance
