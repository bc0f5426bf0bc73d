"""How a robot that keeps to grants shares the floor with those that keep to none."""

import math
from collections.abc import Collection

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.following.avoidance.intent import ANNOUNCED_LENGTH, HIGHEST_LEVEL, Intent, Rank
from cmrta_ros.following.avoidance.world_model import WorldModel
from cmrta_ros.following.grants import GrantDriver, Hindrance
from cmrta_ros.model import Point, Pose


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


def granted_intent(
    world_model: WorldModel, grants: GrantDriver, pose: Pose, stands_for: float
) -> Intent:
    """Return what to announce. `stands_for` is how long the robot will stay if it stands."""
    robot, radius, stretch = world_model.robot, world_model.radius, grants.state.stretch
    if not (grants.is_moving and stretch and stretch.ahead):
        return Intent(robot, pose, radius, stands_for=stands_for)
    corners = [vertex.point for vertex in stretch.ahead if vertex.turn]
    way = Polyline([pose.position, *corners, stretch.end.point])
    return Intent(
        robot,
        pose,
        radius,
        speed=grants.path_driver.speed,
        top_speed=grants.path_driver.top_speed,
        way=tuple(way.corners_between(0.0, ANNOUNCED_LENGTH)),
        rank=Rank(HIGHEST_LEVEL, robot),
        stands_for=0.0,
    )
