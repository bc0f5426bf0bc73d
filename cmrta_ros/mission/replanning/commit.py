"""Making a proposal the plan, although the mission has moved on during the search."""

from collections.abc import Mapping
from dataclasses import replace

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.mission.assignments import Assignments, without_tasks
from cmrta_ros.mission.execution import ActivityTracker
from cmrta_ros.mission.fleet import Fleet, RobotRecord
from cmrta_ros.mission.planner import (
    MissionPlan,
    PlanRequest,
    Proposal,
    RemainingRoute,
    RobotSnapshot,
    schedule_stops,
)
from cmrta_ros.mission.replan_policy import ReplanPolicy
from cmrta_ros.mission.replanning.absences import AbsentRobots
from cmrta_ros.mission.replanning.reasons import without_plan_times
from cmrta_ros.mission.replanning.snapshots import SnapshotBuilder
from cmrta_ros.mission.replanning.stuck_loads import StuckLoads
from cmrta_ros.mission.tasks import TaskRecord, TaskRegistry, TaskState
from cmrta_ros.model import Pose, Route
from cmrta_ros.model.limits import MAX_MATRIX_POINTS
from cmrta_ros.protocol import Stop, leg_length
from cmrta_ros.routing import schedule_route

_BEYOND_THE_LIMIT = (
    f"it waits its turn: on a map, one plan has at most {MAX_MATRIX_POINTS:,} points"
)


class PlanCommitter:
    """Fits a proposal to what has happened since its request. It keeps no state."""

    def __init__(
        self,
        alerts: Alerts,
        policy: ReplanPolicy,
        tasks: TaskRegistry,
        fleet: Fleet,
        assignments: Assignments,
        activity: ActivityTracker,
        snapshots: SnapshotBuilder,
    ) -> None:
        self._alerts = alerts
        self._policy = policy
        self._tasks = tasks
        self._fleet = fleet
        self._assignments = assignments
        self._activity = activity
        self._snapshots = snapshots

    def commit(self, request: PlanRequest, proposal: Proposal) -> MissionPlan:
        """Assign the routes, and return the plan as it was assigned."""
        current = {
            task: record
            for task, occurrence in request.occurrences.items()
            if (record := self._tasks.open.get(task))
            if record.occurrence == occurrence and not record.not_before
            if not record.needs_operator
        }
        begun = self._begun_since(request)
        routes: dict[str, list[Stop]] = {}
        for snapshot, route in zip(request.robots, proposal.plan.allocation.routes, strict=True):
            robot = self._fleet.robots.get(route.robot)
            if robot and robot.is_present and not robot.hold:
                self._note_end(route, proposal.warnings.get(robot.name, ""))
                routes[robot.name] = self._fit(proposal.stops[robot.name], snapshot, current, begun)
                if not routes[robot.name] and _has_left_its_end(robot, snapshot, request):
                    self._policy.trigger()
        self._assignments.replace_routes(routes)
        self._explain_unassigned(request, proposal.plan, current)
        return self._assignments.record_plan(self._as_assigned(proposal.plan, request))

    def _note_end(self, route: Route, warning: str) -> None:
        if warning and not self._assignments[route.robot].end_warning:
            self._alerts.log(f"robot {route.robot}: {warning}", "warning")
        self._assignments.note_end(route.robot, is_stranded=route.stranded, warning=warning)

    def _begun_since(self, request: PlanRequest) -> dict[str, str]:
        """Return the robot of each task that has been begun, or reached, during the search."""
        known = {
            snapshot.robot.name: (snapshot.stops[0].key, snapshot.work_left is not None)
            for snapshot in request.robots
            if snapshot.active_task or snapshot.work_left is not None
        }
        return {
            assignment.next_task: name
            for name, robot in self._fleet.robots.items()
            if (assignment := self._assignments[name]).active_task
            if known.get(name)
            != (assignment.stops[0].key, self._snapshots.work_left(robot) is not None)
        }

    def _fit(
        self,
        planned: list[Stop],
        snapshot: RobotSnapshot,
        current: Mapping[str, TaskRecord],
        begun: Mapping[str, str],
    ) -> list[Stop]:
        """Return the stops that one robot gets.

        Args:
            current: The tasks of the request that are still as they were.
            begun: From `_begun_since`.
        """
        name = snapshot.robot.name
        assignment = self._assignments[name]

        def still_applies(task: str) -> bool:
            is_free = begun.get(task, name) == name
            return task in current and is_free and name not in current[task].tried_by

        wanted = {stop.task_id for stop in planned if stop.job}
        outdated = {task for task in wanted if not still_applies(task)}
        tickets = {stop.ticket for stop in assignment.stops}
        ended = [stop for stop in snapshot.stops if stop.ticket and stop.ticket not in tickets]
        passed = {stop.key for stop in ended if self._was_passed(stop, name)}
        has_done_other = any(stop.job and stop.task_id not in wanted for stop in ended)
        while planned and planned[0].key in passed:
            # The plan counts on a charge that may have failed, or have ended at an earlier target.
            has_done_other |= planned[0].kind == "charge"
            passed.remove(planned[0].key)
            planned = planned[1:]
        stops = without_tasks(planned, outdated)
        # Room on board is planned stop by stop, so a load must be moved in its turn.
        has_done_other |= any(kind in ("pickup", "dropoff") for kind, _ in passed)
        first = assignment.stops[0] if assignment.stops else None
        is_begun = first and (
            first.task_id in begun or (first.kind == "unload" and assignment.permitted)
        )
        has_done_other |= bool(first and is_begun and first.key not in [s.key for s in stops[:1]])
        if not has_done_other:
            self._assignments.note_planned(name)
            return stops
        # The robot has done what the plan did not foresee. A part of its old route is sure to be
        # within its range and capacity, which the new one, with that added, may not be.
        self._policy.trigger()
        kept = {*wanted, *begun, *(record.id for record in self._tasks.carried_by(name))}
        return without_tasks(assignment.stops, set(assignment.task_ids) - kept)

    def _was_passed(self, stop: Stop, robot: str) -> bool:
        """Return whether the robot has been at a stop that has left its route."""
        if not (record := stop.job and self._tasks.find(stop.task_id)):
            return stop.station is not None
        if stop.kind == "pickup" and record.is_on_board:
            return record.carrier == robot
        return (record.state, record.robot) == (TaskState.DONE, robot)

    def _explain_unassigned(
        self, request: PlanRequest, plan: MissionPlan, current: Mapping[str, TaskRecord]
    ) -> None:
        reasons = {item.task: item.reason for item in plan.allocation.unassigned}
        absent = AbsentRobots(self._fleet.robots.values(), self._activity, request)
        stuck = StuckLoads(request, reasons)
        for task, record in current.items():
            if record.ticket:
                continue
            job = request.jobs.get(task)
            if job and (task not in reasons or job != record.due_job):
                self._policy.trigger()
            elif task in request.tried_by:
                # Nobody else can take it, so those who have tried get another go.
                self._tasks.retry_later(record)
            else:
                reason = without_plan_times(stuck.explain(record.job.task, reasons[task]))
                reason = absent.explain(record.job.task, reason)
                self._tasks.set_state(record, TaskState.UNASSIGNED, reason)
        for task in request.deferred:
            if (late := self._tasks.open.get(task)) and late.state is TaskState.PENDING:
                self._tasks.set_state(late, TaskState.UNASSIGNED, _BEYOND_THE_LIMIT)

    def _as_assigned(self, plan: MissionPlan, request: PlanRequest) -> MissionPlan:
        """Return `plan` with the routes and reasons that its selected member has really got."""
        chosen = plan.allocation
        routes = tuple(
            self._route_as_assigned(route, snapshot, request)
            for route, snapshot in zip(chosen.routes, request.robots, strict=True)
        )
        unassigned = tuple(
            replace(item, reason=record.reason)
            for item in chosen.unassigned
            if (record := self._tasks.open.get(item.task)) and not record.ticket
        )
        allocations = list(plan.front)
        allocations[plan.selected] = replace(chosen, routes=routes, unassigned=unassigned)
        optimal = plan.front.optimal and routes == chosen.routes
        front = replace(plan.front, allocations=tuple(allocations), optimal=optimal)
        return replace(plan, front=front)

    def _route_as_assigned(
        self, route: Route, snapshot: RobotSnapshot, request: PlanRequest
    ) -> Route:
        if route.robot not in self._fleet.robots:
            return schedule_route(snapshot.robot, [], [])
        assignment = self._assignments[route.robot]
        stops, is_cut_short = assignment.stops, assignment.end_warning and not route.stranded
        if tuple(assignment.task_ids) == route.tasks and not is_cut_short:
            return route
        is_same_work = stops and snapshot.stops and stops[0].ticket == snapshot.stops[0].ticket
        remaining = RemainingRoute(
            snapshot.robot,
            stops,
            [leg_length(stop.leg) for stop in stops],
            snapshot.work_left if is_same_work else None,
        )
        stop_time = request.settings.stop_time
        return schedule_stops([remaining], now=request.time, stop_time=stop_time)[0]


def _has_left_its_end(robot: RobotRecord, snapshot: RobotSnapshot, request: PlanRequest) -> bool:
    """Return whether a robot that the plan found at its end has moved during the search."""
    moved = robot.distance_to(Pose(*snapshot.robot.position))
    return snapshot.robot.end_pose is not None and moved > request.settings.arrival_radius
