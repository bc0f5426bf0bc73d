"""What has happened in a mission: its latest events in detail, and totals over all of them."""

from cmrta_ros.mission.history.events import ACTIVITIES, HistoryEvent, Period, TaskEvent
from cmrta_ros.mission.history.recorder import HistoryChanges, HistoryRecorder
from cmrta_ros.mission.history.report import ShiftReport
from cmrta_ros.mission.history.totals import MissionTotals, RobotTotals, ShiftFigures, TaskTotals

__all__ = [
    "ACTIVITIES",
    "HistoryChanges",
    "HistoryEvent",
    "HistoryRecorder",
    "MissionTotals",
    "Period",
    "RobotTotals",
    "ShiftFigures",
    "ShiftReport",
    "TaskEvent",
    "TaskTotals",
]
