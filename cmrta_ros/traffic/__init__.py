"""Who passes where first: timed paths on a roadmap, carried out in their order through grants.

It has no ROS, no thread and no clock. docs/traffic.md has the method and its guarantee.
"""

from cmrta_ros.traffic.coordinator import Coordinator
from cmrta_ros.traffic.participant import Participant, Space, TrafficView
from cmrta_ros.traffic.planner import TrafficPlanner
from cmrta_ros.traffic.timed_path import Goal, Vehicle

__all__ = [
    "Coordinator",
    "Goal",
    "Participant",
    "Space",
    "TrafficPlanner",
    "TrafficView",
    "Vehicle",
]
