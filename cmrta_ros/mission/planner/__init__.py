"""From a snapshot of a mission to new routes. It touches no mission, so any thread can run it."""

from cmrta_ros.mission.planner.problem import with_less_capacity
from cmrta_ros.mission.planner.proposal import Proposal, propose
from cmrta_ros.mission.planner.request import PlanRequest, RobotSnapshot
from cmrta_ros.mission.planner.schedule import RemainingRoute, schedule_stops
from cmrta_ros.mission.planner.search import MissionPlan

__all__ = [
    "MissionPlan",
    "PlanRequest",
    "Proposal",
    "RemainingRoute",
    "RobotSnapshot",
    "propose",
    "schedule_stops",
    "with_less_capacity",
]
