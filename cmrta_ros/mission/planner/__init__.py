"""From a snapshot of a mission to new routes. It touches no mission, so any thread can run it."""

from cmrta_ros.mission.planner.problem import with_stop_time
from cmrta_ros.mission.planner.proposal import MissionPlan, Proposal, propose
from cmrta_ros.mission.planner.request import PlanRequest, RobotSnapshot

__all__ = ["MissionPlan", "PlanRequest", "Proposal", "RobotSnapshot", "propose", "with_stop_time"]
