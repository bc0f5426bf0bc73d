"""What a robot does with its route. No ROS and no clock: the caller brings messages and time.

A `Follower` takes the stops in order. It has a `Driver` from drivers/ move the robot, and a
`Worker` do each task. Both drivers use avoidance/ to share the floor with other robots.
"""

from cmrta_ros.following.follower import Driver, Follower, Worker
from cmrta_ros.following.work import TimedWork

__all__ = ["Driver", "Follower", "TimedWork", "Worker"]
