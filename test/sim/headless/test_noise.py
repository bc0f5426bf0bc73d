import math
import random
from itertools import pairwise

import pytest

from cmrta_ros.following.velocity import Velocity
from cmrta_ros.model import Pose
from cmrta_ros.sim.headless.noise import PoseNoise, WheelNoise


def test_wheel_errors_change_the_speed_within_their_share_and_bend_a_straight_drive():
    noise = WheelNoise(random.Random(0), 0.1, radius=0.25)
    linear, angular = zip(*(noise.disturb(Velocity(2, 0), 0.5) for _ in range(2000)), strict=True)
    assert (min(linear), max(linear)) == pytest.approx((1.8, 2.2), abs=0.02)
    # The wheels are 0.4 m apart, and differ by up to 0.4 m/s.
    assert (min(angular), max(angular)) == pytest.approx((-1, 1), abs=0.1)


def test_a_pose_error_drifts_without_jumps_up_to_its_bound():
    noise = PoseNoise(random.Random(0), 0.05)
    errors = [noise.estimate(Pose(0, 0, 0), step / 20).position for step in range(2000)]
    assert 0.045 < max(math.hypot(*error) for error in errors) <= 0.05
    assert max(math.dist(a, b) for a, b in pairwise(errors)) <= 0.005
