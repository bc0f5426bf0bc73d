"""The intent of a robot that is not driving."""

import math

from cmrta_ros.following.avoidance import Intent, WorldModel
from cmrta_ros.following.follower import Follower
from cmrta_ros.model import Pose

# Seconds for which a robot that has just stopped is expected to drive on.
_BRIEF_HALT = 1.0
# Seconds that are announced for work of unknown length.
_DEFAULT_WORK_TIME = 30.0


def stationary_intent(
    world_model: WorldModel, pose: Pose, follower: Follower, *, last_driven: float
) -> Intent:
    """Return an intent with no way, which says how long the robot is expected to stand.

    Args:
        last_driven: The time of the driver's latest `drive`.
    """
    if follower.activity == "working":
        stands_for = _DEFAULT_WORK_TIME if follower.work_left is None else follower.work_left
    else:
        stands_for = 0.0 if follower.now - last_driven < _BRIEF_HALT else math.inf
    return Intent(world_model.robot, pose, world_model.radius, stands_for=stands_for)
