"""The tasks of a mission, and what has come of each."""

from cmrta_ros.mission.tasks.record import (
    TaskRecord,
    TaskState,
    TaskView,
    dropoff_ticket,
    occurrence_of,
)
from cmrta_ros.mission.tasks.registry import TaskCounters, TaskRegistry

__all__ = [
    "TaskCounters",
    "TaskRecord",
    "TaskRegistry",
    "TaskState",
    "TaskView",
    "dropoff_ticket",
    "occurrence_of",
]
