"""The state file, from which a mission goes on after a restart, and its shift is reported."""

from cmrta_ros.mission.storage.checkpoint import Checkpointer
from cmrta_ros.mission.storage.database import REMEMBERED_MESSAGES, StateFile, StateFileError
from cmrta_ros.mission.storage.format import MissionRow
from cmrta_ros.mission.storage.report_reader import read_report
from cmrta_ros.mission.storage.robots import restore_robots

__all__ = [
    "REMEMBERED_MESSAGES",
    "Checkpointer",
    "MissionRow",
    "StateFile",
    "StateFileError",
    "read_report",
    "restore_robots",
]
