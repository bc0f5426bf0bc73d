"""Where the follower takes its robot to be."""

import math

import pytest
from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseWithCovarianceStamped, TransformStamped
from support.world import Base, ScriptedAllocator

from cmrta_ros.model import Pose
from cmrta_ros.nodes.geometry import pose_to_message, quaternion_of


def place_of(state):
    return pytest.approx((state.pose.position.x, state.pose.position.y))


def transform(parent, child, pose, stamp):
    link = TransformStamped(child_frame_id=child)
    link.header.frame_id, link.header.stamp = parent, stamp
    link.transform.translation.x, link.transform.translation.y = pose.position
    link.transform.rotation = quaternion_of(pose.yaw)
    return link


def broadcast_tree(world, robot, origin, now):
    from tf2_msgs.msg import TFMessage

    def tree():
        stamp = now()
        driven = transform("odom", "base_footprint", Pose(1, 0, 0), stamp)
        return TFMessage(transforms=[transform("map", "odom", origin, stamp), driven])

    fixed = transform("base_footprint", "base_link", Pose(0.5, 0, 0), now())
    world.latch(f"{robot}/tf_static", TFMessage(transforms=[fixed]))
    return world.repeat(TFMessage, f"{robot}/tf", tree)


def test_two_robots_with_equal_frame_names_each_read_their_own_tree(world):
    """ros-navigation/navigation2#5449"""

    def now():
        return world.node.get_clock().now().to_msg()

    broadcast_tree(world, "left", Pose(10, 0, 0), now)
    broadcast_tree(world, "right", Pose(0, 20, math.pi / 2), now)
    expected = {"left": (11.5, 0), "right": (0, 21.5)}
    for robot in expected:
        world.start("follower", robot, pose_source="tf")
    for robot, place in expected.items():
        assert place == place_of(ScriptedAllocator(world, robot).state(lambda s: s.localized))


def test_a_tree_that_comes_late_stops_and_restarts_at_an_earlier_time(world, allocator):
    world.start("follower", "robot1", pose_source="tf", pose_timeout=0.5)
    assert "robot1/tf is missing" in allocator.state(lambda s: "tf" in s.reason).reason
    seconds = iter(range(1000, 10**6))
    timer = broadcast_tree(world, "robot1", Pose(1, 1, 0), lambda: Time(sec=next(seconds)))
    allocator.state(lambda state: state.localized)
    timer.cancel()
    allocator.state(lambda state: not state.localized)
    ticks = iter(range(10**6))
    broadcast_tree(world, "robot1", Pose(5, 1, 0), lambda: Time(sec=1, nanosec=next(ticks)))
    assert place_of(allocator.state(lambda state: state.localized)) == (6.5, 1)


def test_odometry_of_unknown_origin_is_not_guessed_at_and_moves_a_late_fix_on(world, allocator):
    base = Base(world.node, "robot1", Pose(1, 0, 0), frame="odom")
    world.start("follower", "robot1", driver="direct")
    waiting = allocator.state(lambda state: "in the frame 'odom'" in state.reason)
    assert not waiting.localized

    fix = PoseWithCovarianceStamped()
    fix.header.frame_id = "map"
    fix.pose.pose = pose_to_message(Pose(5, 5, math.pi / 2))
    world.latch("robot1/amcl_pose", fix)
    assert place_of(allocator.state(lambda state: state.localized)) == (5, 5)
    base.pose = Pose(3, 0, 0)
    assert place_of(allocator.state(lambda state: state.pose.position.y > 6)) == (5, 7)


def test_odometry_counts_from_a_configured_start(world, allocator):
    Base(world.node, "robot1", Pose(1, 0, 0), frame="odom")
    world.start("follower", "robot1", driver="direct", start=[4, 2, 0])
    assert place_of(allocator.state(lambda state: state.localized)) == (5, 2)
