"""What others are told of a robot that is not driving."""

import math

from cmrta_ros.following.avoidance import Intent, WorldModel
from cmrta_ros.following.follower import Follower
from cmrta_ros.model import Pose

# Seconds for which a robot that has just stopped is expected to drive on.
BRIEF_HALT = 1.0
# What others are told of work whose length is not known.
UNKNOWN_WORK = 30.0


def stationary_intent(
    world_model: WorldModel, pose: Pose, follower: Follower, *, last_driven: float
) -> Intent:
    """Return an intent with no way. `last_driven` is on the follower's clock."""
    if follower.activity == "working":
        stands_for = UNKNOWN_WORK if follower.work_left is None else follower.work_left
    else:
        stands_for = 0.0 if follower.now - last_driven < BRIEF_HALT else math.inf
    return Intent(world_model.robot, pose, world_model.radius, stands_for=stands_for)
