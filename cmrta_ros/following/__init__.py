"""What a robot does with its route. No ROS and no clock: the caller brings messages and time.

A `Follower` takes the stops in order. It has a `Driver` from drivers/ move the robot, and a
`Worker` do the work at each. Both drivers use avoidance/ to share the floor with other robots.
While the allocator coordinates traffic, the `GrantDriver` of grants/ moves the robot instead.
"""

from cmrta_ros.following.driver import Driver
from cmrta_ros.following.follower import Follower
from cmrta_ros.following.work import TimedWork, Work, Worker

__all__ = ["Driver", "Follower", "TimedWork", "Work", "Worker"]
