import random

import pytest

from cmrta_ros.following.avoidance import Intent, WorldModel
from cmrta_ros.model import Pose


def test_the_robots_out_of_reach_limit_no_speed():
    rng, limited = random.Random(0), 0
    for _ in range(300):
        world_model = WorldModel("a", 0.2)
        pose = Pose(rng.uniform(0, 3), rng.uniform(-1, 1), rng.uniform(-3, 3))
        world_model.receive_intent(Intent("b", pose, 0.3, speed=rng.uniform(0, 2)), 0.0)
        now = rng.uniform(0, 2)
        everyone = world_model.neighbours(now)
        near = world_model.neighbours_in_reach((0, 0), 0.5, now)
        limit = world_model.robot_speed_limit(everyone, (0, 0), 0.0, 0.5)
        assert world_model.robot_speed_limit(near, (0, 0), 0.0, 0.5) == pytest.approx(limit)
        limited += limit < 0.5
    assert 30 < limited < 270
