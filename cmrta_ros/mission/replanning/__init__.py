"""Asking the planner for new routes, and committing them to a mission that has moved on."""

from cmrta_ros.mission.replanning.commit import PlanCommitter
from cmrta_ros.mission.replanning.replanner import Replanner
from cmrta_ros.mission.replanning.request_builder import RequestBuilder
from cmrta_ros.mission.replanning.snapshots import SnapshotBuilder

__all__ = ["PlanCommitter", "Replanner", "RequestBuilder", "SnapshotBuilder"]
