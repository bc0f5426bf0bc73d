"""A running mission: commands and time go in, events and a frozen view come out.

It has no ROS, no thread and no clock of its own. Import from here, and from no module below.
"""

from cmrta_ros.mission import commands, events
from cmrta_ros.mission.file_settings import build_settings, changed_settings, read_settings
from cmrta_ros.mission.fleet import Presence
from cmrta_ros.mission.forecast import expected_visits
from cmrta_ros.mission.history import (
    ACTIVITIES,
    Period,
    RobotTotals,
    ShiftReport,
    TaskEvent,
    TaskTotals,
)
from cmrta_ros.mission.mission import Mission
from cmrta_ros.mission.planner import MissionPlan, PlanRequest, Proposal, propose
from cmrta_ros.mission.settings import Settings
from cmrta_ros.mission.stations import Layout, StationView
from cmrta_ros.mission.storage import read_report
from cmrta_ros.mission.tasks import TaskState, TaskView, occurrence_of
from cmrta_ros.mission.traffic import prepare_traffic
from cmrta_ros.mission.view import MissionView, RobotView

__all__ = [
    "ACTIVITIES",
    "Layout",
    "Mission",
    "MissionPlan",
    "MissionView",
    "Period",
    "PlanRequest",
    "Presence",
    "Proposal",
    "RobotTotals",
    "RobotView",
    "Settings",
    "ShiftReport",
    "StationView",
    "TaskEvent",
    "TaskState",
    "TaskTotals",
    "TaskView",
    "build_settings",
    "changed_settings",
    "commands",
    "events",
    "expected_visits",
    "occurrence_of",
    "prepare_traffic",
    "propose",
    "read_report",
    "read_settings",
]
