"""The JSON in each row of a state file, field by field.

The keys here are the format, whatever the live classes call their fields. A key never goes, and
never changes its meaning. A new one is read with a default, which says what an older file means:
those that have one below came with format 2, as did the history.
"""

from cmrta_ros.mission.storage.format.fields import UnknownFieldError
from cmrta_ros.mission.storage.format.history_rows import (
    decode_event,
    decode_mission_totals,
    decode_robot_totals,
    encode_event,
    encode_mission_totals,
    encode_robot_totals,
)
from cmrta_ros.mission.storage.format.mission_row import MissionRow, decode_mission, encode_mission
from cmrta_ros.mission.storage.format.robot_row import RobotRow, decode_robot, encode_robot
from cmrta_ros.mission.storage.format.task_row import decode_record, encode_record

FORMAT_VERSION = 2

__all__ = [
    "FORMAT_VERSION",
    "MissionRow",
    "RobotRow",
    "UnknownFieldError",
    "decode_event",
    "decode_mission",
    "decode_mission_totals",
    "decode_record",
    "decode_robot",
    "decode_robot_totals",
    "encode_event",
    "encode_mission",
    "encode_mission_totals",
    "encode_record",
    "encode_robot",
    "encode_robot_totals",
]
