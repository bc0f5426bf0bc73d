"""Which robot has which task, and what each has been told of that."""

from cmrta_ros.mission.assignments.dispatcher import Dispatcher
from cmrta_ros.mission.assignments.handovers import Handovers
from cmrta_ros.mission.assignments.revisions import Revisions
from cmrta_ros.mission.assignments.routes import Assignments, without_tasks

__all__ = ["Assignments", "Dispatcher", "Handovers", "Revisions", "without_tasks"]
