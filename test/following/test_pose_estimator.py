import math

import pytest

from cmrta_ros.following.pose_estimator import PoseEstimator
from cmrta_ros.model import InputError, Pose


def estimate(estimator):
    pose = estimator.pose()
    return pytest.approx((pose.x, pose.y, pose.yaw))


def test_a_fix_is_moved_on_by_the_odometry_since_its_stamp():
    estimator = PoseEstimator("r", "map")
    for second in range(5):
        estimator.update_odometry(second, "odom", Pose(7, 7 + second, math.pi / 2))
    estimator.update_localization(2.5, Pose(10, 0, 0))
    assert estimate(estimator) == (12, 0, 0)


def test_a_latched_fix_counts_from_the_first_odometry_whichever_comes_first():
    for fix_after in range(3):
        estimator = PoseEstimator("r", "map")
        for step in range(3):
            if step == fix_after:
                estimator.update_localization(1, Pose(0, 0, math.pi / 2))
            estimator.update_odometry(100 + step, "odom", Pose(5 + step, 5, 0))
        assert estimate(estimator) == (0, 2, math.pi / 2)


def test_odometry_that_starts_over_does_not_make_the_robot_jump():
    estimator = PoseEstimator("r", "map")
    estimator.update_localization(0, Pose(1, 1, 0))
    for stamp, x in [(50, 20), (51, 23), (0, 0), (1, 1)]:
        estimator.update_odometry(stamp, "odom", Pose(x, 0, 0))
    assert estimate(estimator) == (5, 1, 0)


def test_odometry_in_the_frame_of_the_plans_outranks_a_start():
    estimator = PoseEstimator("r", "map")
    estimator.start = Pose(50, 50)
    estimator.update_odometry(0, "/map", Pose(1, 2, 3))
    assert estimate(estimator) == (1, 2, 3)


@pytest.mark.parametrize("frame", ["odom", ""])
def test_other_odometry_needs_a_start(frame):
    estimator = PoseEstimator("r", "map")
    estimator.update_odometry(0, frame, Pose(2, 0, 0))
    with pytest.raises(InputError, match=rf"'{frame}'.*robot\.r\.start"):
        estimator.pose()
    estimator.start = Pose(1, 1, math.pi / 2)
    assert estimate(estimator) == (1, 3, math.pi / 2)
