"""What each part of a mission knows of a robot, gathered into its view."""

import math
from contextlib import suppress

from cmrta_ros.mission.assignments import Assignments, Revisions
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.execution import ENDLESS_WORK, ExecutionMonitor
from cmrta_ros.mission.fleet import RobotRecord
from cmrta_ros.mission.replanning import SnapshotBuilder
from cmrta_ros.mission.stations import Stations
from cmrta_ros.mission.tasks import TaskRegistry
from cmrta_ros.mission.traffic import TrafficControl
from cmrta_ros.mission.view import RobotView
from cmrta_ros.model import InputError, Robot


class RobotViews:
    """Makes a `RobotView` from the present state of the mission, which it only reads."""

    def __init__(
        self,
        context: Context,
        tasks: TaskRegistry,
        assignments: Assignments,
        revisions: Revisions,
        stations: Stations,
        monitor: ExecutionMonitor,
        snapshots: SnapshotBuilder,
        traffic: TrafficControl,
    ) -> None:
        self._context = context
        self._tasks = tasks
        self._assignments = assignments
        self._revisions = revisions
        self._stations = stations
        self._monitor = monitor
        self._snapshots = snapshots
        self._traffic = traffic

    def of(self, robot: RobotRecord) -> RobotView:
        name, assignment, monitor = robot.name, self._assignments[robot.name], self._monitor
        warnings = [
            "far behind, so it sheds work" if monitor.pace.speed_factor(name) < 1 else "",
            ENDLESS_WORK if monitor.activity.has_endless_work(name) else "",
            assignment.end_warning,
            robot.state.reason if robot.state else "",
        ]
        carried = [record for record in self._tasks.carried_by(name) if record.is_on_board]
        traffic = self._traffic.view(robot)
        waits_for = self._stations.waits_for(robot) or monitor.waits_for(robot)
        return RobotView(
            name=name,
            presence=robot.presence,
            absence=robot.absence,
            is_listed=robot.is_listed,
            follows_route=robot.follows_route,
            pose=robot.pose,
            state=robot.state,
            start=robot.start,
            has_set_off=robot.home.has_set_off,
            driven=robot.range_counter.driven,
            stops=assignment.stops,
            is_confirming=self._revisions.is_confirming(name),
            end_warning=assignment.end_warning,
            warnings=tuple(filter(None, warnings)),
            robot=self._as_planned(robot),
            work_left=self._snapshots.work_left(robot),
            state_of_charge=robot.state_of_charge(self._context.settings),
            load=robot.task_load + math.fsum(record.due_job.task.load for record in carried),
            carried=tuple(record.id for record in carried),
            is_held=robot.hold is not None,
            waits_for=waits_for or self._traffic.waits_for(robot, traffic),
            traffic=traffic,
        )

    def _as_planned(self, robot: RobotRecord) -> Robot | None:
        # Values beyond the model's limits are reported when a plan is asked for.
        with suppress(InputError):
            return self._snapshots.robot(robot, robot.pose) if robot.pose else None
        return None
