"""What a robot does with its route. No ROS and no clock: the caller brings messages and time."""

from cmrta_ros.following.follower import Driver, Follower, Status, Worker
from cmrta_ros.following.messages import (
    DONE,
    Heartbeat,
    OdometerReading,
    Orders,
    Outcome,
    Report,
    Stop,
)
from cmrta_ros.following.work import TimedWork

__all__ = [
    "DONE",
    "Driver",
    "Follower",
    "Heartbeat",
    "OdometerReading",
    "Orders",
    "Outcome",
    "Report",
    "Status",
    "Stop",
    "TimedWork",
    "Worker",
]
