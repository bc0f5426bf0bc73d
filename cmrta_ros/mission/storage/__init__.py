"""The state file, from which a mission goes on after a restart."""

from cmrta_ros.mission.storage.checkpoint import Checkpointer, restore_robots
from cmrta_ros.mission.storage.database import REMEMBERED_MESSAGES, StateFile, StateFileError
from cmrta_ros.mission.storage.format import MissionRow

__all__ = [
    "REMEMBERED_MESSAGES",
    "Checkpointer",
    "MissionRow",
    "StateFile",
    "StateFileError",
    "restore_robots",
]
