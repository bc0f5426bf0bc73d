"""Which robot has which task, and what each has been told of that."""

from cmrta_ros.mission.assignments.dispatcher import Dispatcher
from cmrta_ros.mission.assignments.handovers import Handovers
from cmrta_ros.mission.assignments.offers import STANDOFF
from cmrta_ros.mission.assignments.revisions import Revisions
from cmrta_ros.mission.assignments.routes import Assignments
from cmrta_ros.mission.assignments.stops import station_stop, task_stop, without_tasks, work_at

__all__ = [
    "STANDOFF",
    "Assignments",
    "Dispatcher",
    "Handovers",
    "Revisions",
    "station_stop",
    "task_stop",
    "without_tasks",
    "work_at",
]
