"""What the allocator and a robot tell each other, without ROS. The files in msg/ give the rules.

Every message holds its sender's whole state, so any of them may be lost.
"""

from cmrta_ros.protocol.grant import GRANTS, DrivingLimits, Grant, GrantProgress, ProgressStatus
from cmrta_ros.protocol.job import Job
from cmrta_ros.protocol.names import check_robot_name
from cmrta_ros.protocol.route import (
    Heartbeat,
    Leg,
    RouteOrder,
    Stop,
    StopKind,
    leg_length,
    task_ids_of,
)
from cmrta_ros.protocol.state import (
    DONE,
    EXTENSIONS,
    OdometerReading,
    Outcome,
    RobotProfile,
    RobotState,
    TaskReport,
)

__all__ = [
    "DONE",
    "EXTENSIONS",
    "GRANTS",
    "DrivingLimits",
    "Grant",
    "GrantProgress",
    "Heartbeat",
    "Job",
    "Leg",
    "OdometerReading",
    "Outcome",
    "ProgressStatus",
    "RobotProfile",
    "RobotState",
    "RouteOrder",
    "Stop",
    "StopKind",
    "TaskReport",
    "check_robot_name",
    "leg_length",
    "task_ids_of",
]
