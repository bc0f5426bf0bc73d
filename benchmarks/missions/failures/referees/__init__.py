"""Hold a simulated mission to its promises, by what was sent and what the robots really did.

They read the mission's views and events, and use none of its logic.
"""

from benchmarks.missions.failures.referees.batteries import BatteryReferee
from benchmarks.missions.failures.referees.loads import LoadReferee
from benchmarks.missions.failures.referees.referee import BrokenPromiseError, require
from benchmarks.missions.failures.referees.robots import RobotReferee
from benchmarks.missions.failures.referees.stations import StationReferee
from benchmarks.missions.failures.referees.tasks import TaskReferee
from benchmarks.missions.failures.referees.windows import WindowReferee

__all__ = [
    "BatteryReferee",
    "BrokenPromiseError",
    "LoadReferee",
    "RobotReferee",
    "StationReferee",
    "TaskReferee",
    "WindowReferee",
    "require",
]
