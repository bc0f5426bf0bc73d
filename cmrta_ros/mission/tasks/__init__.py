"""The tasks of a mission, and what has come of each."""

from cmrta_ros.mission.tasks.record import (
    Return,
    TaskRecord,
    TaskState,
    TaskView,
    occurrence_of,
)
from cmrta_ros.mission.tasks.registry import TaskCounters, TaskRegistry
from cmrta_ros.mission.tasks.timers import Timers

__all__ = [
    "Return",
    "TaskCounters",
    "TaskRecord",
    "TaskRegistry",
    "TaskState",
    "TaskView",
    "Timers",
    "occurrence_of",
]
