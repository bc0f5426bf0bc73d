"""The mission's side of traffic: routes become goals, and what blocks a robot reaches the tasks."""

from cmrta_ros.mission.traffic.control import MapPreparer, TrafficControl, prepare_traffic

__all__ = ["MapPreparer", "TrafficControl", "prepare_traffic"]
