"""The robots of a mission: what each can do, where it is, and whether it is heard."""

from cmrta_ros.mission.fleet.battery import CONSUMPTION_MARGIN, Battery
from cmrta_ros.mission.fleet.fleet import Fleet
from cmrta_ros.mission.fleet.home import HomeTracker
from cmrta_ros.mission.fleet.range_counter import RangeCounter
from cmrta_ros.mission.fleet.record import HELD, MIN_MOVE, Hold, Presence, RobotRecord, Slot

__all__ = [
    "CONSUMPTION_MARGIN",
    "HELD",
    "MIN_MOVE",
    "Battery",
    "Fleet",
    "Hold",
    "HomeTracker",
    "Presence",
    "RangeCounter",
    "RobotRecord",
    "Slot",
]
