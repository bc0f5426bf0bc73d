"""Execution monitoring: what follows from the robots' messages, poses and silence."""

from cmrta_ros.mission.execution.activity import ENDLESS_WORK, ActivityTracker
from cmrta_ros.mission.execution.monitor import ExecutionMonitor
from cmrta_ros.mission.execution.pace import PaceMonitor

__all__ = ["ENDLESS_WORK", "ActivityTracker", "ExecutionMonitor", "PaceMonitor"]
