"""The tasks of a mission, and what has come of each."""

from cmrta_ros.mission.tasks.record import (
    Return,
    TaskRecord,
    TaskState,
    TaskView,
    occurrence_of,
)
from cmrta_ros.mission.tasks.registry import SAME_BATCH_SECONDS, TaskCounters, TaskRegistry
from cmrta_ros.mission.tasks.targets import PlainTargets, by_target_key
from cmrta_ros.mission.tasks.timers import Timers

__all__ = [
    "SAME_BATCH_SECONDS",
    "PlainTargets",
    "Return",
    "TaskCounters",
    "TaskRecord",
    "TaskRegistry",
    "TaskState",
    "TaskView",
    "Timers",
    "by_target_key",
    "occurrence_of",
]
