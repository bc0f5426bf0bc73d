"""Where the follower takes its robot to be."""

import math
from collections import defaultdict

import pytest
from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseWithCovarianceStamped, TransformStamped
from nav_msgs.msg import Odometry
from support.scripted_allocator import ScriptedAllocator
from support.simulated_base import SimulatedBase

from cmrta_ros.model import Pose
from cmrta_ros.nodes.common.conversions.geometry import pose_to_message, quaternion_from_yaw
from cmrta_ros.nodes.follower.pose_selector import PoseSelector
from cmrta_ros.nodes.follower.settings import FollowerSettings


def position_of(state):
    return pytest.approx((state.pose.position.x, state.pose.position.y))


def transform(parent, child, pose, stamp):
    link = TransformStamped(child_frame_id=child)
    link.header.frame_id, link.header.stamp = parent, stamp
    link.transform.translation.x, link.transform.translation.y = pose.position
    link.transform.rotation = quaternion_from_yaw(pose.yaw)
    return link


def broadcast_tree(ros, robot, origin, now):
    from tf2_msgs.msg import TFMessage

    def tree():
        stamp = now()
        driven = transform("odom", "base_footprint", Pose(1, 0, 0), stamp)
        return TFMessage(transforms=[transform("map", "odom", origin, stamp), driven])

    fixed = transform("base_footprint", "base_link", Pose(0.5, 0, 0), now())
    ros.latch(f"{robot}/tf_static", TFMessage(transforms=[fixed]))
    return ros.repeat(TFMessage, f"{robot}/tf", tree)


def test_two_robots_with_equal_frame_names_each_read_their_own_tree(ros):
    """ros-navigation/navigation2#5449"""

    def now():
        return ros.node.get_clock().now().to_msg()

    broadcast_tree(ros, "left", Pose(10, 0, 0), now)
    broadcast_tree(ros, "right", Pose(0, 20, math.pi / 2), now)
    expected = {"left": (11.5, 0), "right": (0, 21.5)}
    for robot in expected:
        ros.start("follower", robot, pose_source="tf")
    for robot, place in expected.items():
        assert place == position_of(ScriptedAllocator(ros, robot).state(lambda s: s.localized))


def test_a_tree_that_comes_late_stops_and_restarts_at_an_earlier_time(ros, allocator):
    ros.start("follower", "robot1", pose_source="tf", pose_timeout=0.5)
    assert "robot1/tf is missing" in allocator.state(lambda s: "tf" in s.reason).reason
    seconds = iter(range(1000, 10**6))
    timer = broadcast_tree(ros, "robot1", Pose(1, 1, 0), lambda: Time(sec=next(seconds)))
    allocator.state(lambda state: state.localized)
    timer.cancel()
    allocator.state(lambda state: not state.localized)
    ticks = iter(range(10**6))
    broadcast_tree(ros, "robot1", Pose(5, 1, 0), lambda: Time(sec=1, nanosec=next(ticks)))
    assert position_of(allocator.state(lambda state: state.localized)) == (6.5, 1)


def test_odometry_of_unknown_origin_is_not_guessed_at_and_moves_a_late_fix_on(ros, allocator):
    base = SimulatedBase(ros.node, "robot1", Pose(1, 0, 0), frame="odom")
    ros.start("follower", "robot1", driver="direct")
    waiting = allocator.state(lambda state: "in the frame 'odom'" in state.reason)
    assert not waiting.localized

    fix = PoseWithCovarianceStamped()
    fix.header.frame_id = "map"
    fix.pose.pose = pose_to_message(Pose(5, 5, math.pi / 2))
    ros.latch("robot1/amcl_pose", fix)
    assert position_of(allocator.state(lambda state: state.localized)) == (5, 5)
    base.pose = Pose(3, 0, 0)
    assert position_of(allocator.state(lambda state: state.pose.position.y > 6)) == (5, 7)


def test_odometry_counts_from_a_configured_start(ros, allocator):
    SimulatedBase(ros.node, "robot1", Pose(1, 0, 0), frame="odom")
    ros.start("follower", "robot1", driver="direct", start=[4, 2, 0])
    assert position_of(allocator.state(lambda state: state.localized)) == (5, 2)


class SelectorRig:
    """PoseSelector on a clock that the test sets, with messages handed straight to it."""

    def __init__(self, ros, **settings):
        from tf2_msgs.msg import TFMessage

        self.now, self.x = 10_000.0, 0.0
        self._tree, self._topics = TFMessage, defaultdict(lambda: lambda _: None)
        self._selector = PoseSelector(
            ros.node, self, FollowerSettings(**settings), lambda: self.now
        )
        self._link("tf_static", "base_footprint", "base_link", 0.5)
        self.localise(1)

    def subscribe(self, _kind, name, callback, **_):
        self._topics[name] = callback

    def localise(self, x):
        message = PoseWithCovarianceStamped()
        message.header.frame_id, message.pose.pose.position.x = "map", float(x)
        self._topics["amcl_pose"](message)

    def run(self, seconds, *, has_scans=True):
        """Drive along x, and return each step's x as the follower has it, or the reason."""
        results = []
        for _ in range(round(seconds * 10)):
            self.now += 0.1
            self._selector.update()
            results.append(self._selector.reason or self._selector.pose.x)
            self.x += 0.01
            odometry = Odometry()
            odometry.header.frame_id, odometry.pose.pose.position.x = "odom", self.x
            self._topics["odom"](odometry)
            self._link("tf", "odom", "base_footprint", self.x)
            if has_scans:
                self._link("tf", "map", "odom", 20)
        return results

    def _link(self, topic, parent, child, x):
        stamp = Time(sec=int(self.now), nanosec=int(self.now % 1 * 1e9))
        self._topics[topic](self._tree(transforms=[transform(parent, child, Pose(x, 0, 0), stamp)]))


@pytest.mark.parametrize("driver", ["nav2", "direct"])
def test_when_the_lidar_stops_an_old_amcl_pose_does_not_stand_in_for_tf(ros, driver):
    rig = SelectorRig(ros, driver=driver)
    assert rig.run(1)[-1] == pytest.approx(20.59)
    assert all("/tf has not been updated" in why for why in rig.run(20, has_scans=False)[35:])
    assert rig.run(0.3)[-1] == pytest.approx(22.62)


def test_a_pose_that_is_newer_than_the_end_of_tf_serves_the_direct_driver(ros):
    rig = SelectorRig(ros, driver="direct")
    rig.run(1)
    rig.run(4, has_scans=False)
    rig.localise(7)
    assert 7 <= rig.run(1, has_scans=False)[-1] < 8


def test_a_follower_that_starts_while_the_lidar_is_stopped_does_not_send_nav2_off(ros):
    assert all("/tf is missing" in why for why in SelectorRig(ros).run(1, has_scans=False)[1:])


@pytest.mark.parametrize("source", ["tf", "topics"])
@pytest.mark.parametrize("step", [3600, -5, -3600])
def test_a_step_of_the_clock_loses_neither_the_pose_nor_the_static_transforms(ros, source, step):
    rig = SelectorRig(ros, pose_source=source)
    before = rig.run(1)[-1]
    rig.now += step
    assert rig.run(1) == pytest.approx([before + n / 100 for n in range(1, 11)], abs=0.011)
