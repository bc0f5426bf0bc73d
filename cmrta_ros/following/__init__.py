"""What a robot does with its route. No ROS and no clock: the caller brings messages and time."""

from cmrta_ros.following.follower import Driver, Follower, Worker
from cmrta_ros.following.work import TimedWork

__all__ = ["Driver", "Follower", "TimedWork", "Worker"]
