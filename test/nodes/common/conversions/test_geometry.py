import math
import random

import pytest
from geometry_msgs.msg import Quaternion
from support.probe import pose
from support.random_protocol import random_point, transmitted

from cmrta_ros.model import InputError, Pose
from cmrta_ros.nodes.common.conversions.geometry import (
    goal_from_message,
    pose_from_message,
    pose_to_message,
    time_to_message,
    yaw_from_quaternion,
)


def test_a_pose_comes_back_with_its_heading_wrapped():
    rng = random.Random(0)
    for _ in range(200):
        sent = Pose(*random_point(rng), rng.uniform(-10, 10))
        received = pose_from_message(transmitted(pose_to_message(sent)))
        assert received.position == sent.position
        assert received.yaw == pytest.approx(math.remainder(sent.yaw, math.tau))


def test_a_quaternion_may_have_any_length():
    assert yaw_from_quaternion(Quaternion(z=3.0, w=3.0)) == pytest.approx(math.pi / 2)
    assert yaw_from_quaternion(Quaternion(w=0.0)) == 0


def test_a_goal_has_a_heading_of_zero_only_on_request():
    assert goal_from_message(pose(1, 2), "goal") == Pose(1, 2)
    assert goal_from_message(pose(1, 2), "goal", use_heading=True) == Pose(1, 2, 0)


def test_an_error_says_whose_pose_it_is():
    with pytest.raises(InputError, match=r"^target 3: pose: y"):
        goal_from_message(pose(1, math.nan), "target 3")


@pytest.mark.parametrize(
    ("seconds", "expected"),
    [(1.25, (1, 250_000_000)), (2 - 1e-12, (1, 999_999_999)), (1e12, (2**31 - 1, 0))],
)
def test_a_time_becomes_the_nearest_that_a_message_holds(seconds, expected):
    time = time_to_message(seconds)
    assert (time.sec, time.nanosec) == expected
