"""A robot's base, for a follower to steer."""

import math
import time

from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry

from cmrta_ros.following.velocity import STANDSTILL, Velocity
from cmrta_ros.nodes.common.conversions.geometry import pose_to_message
from cmrta_ros.sim.headless.body import Body


class SimulatedBase(Body):
    """Takes `cmd_vel` and gives `odom`. Like a real one, it stops when the commands do."""

    def __init__(self, node, robot, pose, *, frame="map", kind=Twist):
        super().__init__(pose)
        self.is_silent = False
        self.commands = []
        self._node, self._frame = node, frame
        self._commanded = time.monotonic()
        self._publisher = node.create_publisher(Odometry, f"{robot}/odom", 10)
        node.create_subscription(kind, f"{robot}/cmd_vel", self._take, 1)
        node.create_timer(0.05, self._tick)

    def command(self, velocity):
        super().command(velocity)
        self._commanded = time.monotonic()

    def _take(self, message):
        twist = getattr(message, "twist", message)
        self.commands.append(message)
        self.command(Velocity(twist.linear.x, twist.angular.z))

    def _tick(self):
        # On a busy machine the base slows down with everything else, and so keeps its track.
        if time.monotonic() - self._commanded > 0.15:
            self.command(STANDSTILL)
        self.move(0.05)
        odometry = Odometry()
        odometry.header.frame_id = self._frame
        odometry.header.stamp = self._node.get_clock().now().to_msg()
        odometry.pose.pose = pose_to_message(self.pose)
        if not self.is_silent:
            self._publisher.publish(odometry)

    def is_at(self, x, y):
        return math.dist(self.pose.position, (x, y)) < 0.2
