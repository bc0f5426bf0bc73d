"""Which task is in which robot's route. A task is in at most one."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from cmrta_ros.mission.assignments.handovers import Handovers
from cmrta_ros.mission.assignments.offers import Offers, applicable_stops
from cmrta_ros.mission.assignments.revisions import Revisions
from cmrta_ros.mission.assignments.stops import task_stop, without_stops, without_tasks
from cmrta_ros.mission.fleet import Fleet
from cmrta_ros.mission.planner import MissionPlan
from cmrta_ros.mission.tasks import TaskRecord, TaskRegistry, TaskState
from cmrta_ros.model import Pose
from cmrta_ros.protocol import Stop, StopKind, task_ids_of


@dataclass(slots=True)
class Assignment:
    """What one robot has still to do. Only `Assignments` changes it.

    Attributes:
        active_task: The task that it is driving to or working at, or "".
        permitted: The ticket of its first stop if it has been given the permit for that, or 0.
        origin: Where it was when its next task or station last changed, or its route became empty.
        is_restored: The stops come from the state file, and have no legs before the next plan.
        awaits_plan: A charge has left its route, so only a new plan can say that the rest is safe.
        is_stranded: The last plan found it where it cannot drive.
        end_warning: Why the last plan could not take it to its end, or nothing.
    """

    stops: tuple[Stop, ...] = ()
    active_task: str = ""
    permitted: int = 0
    origin: Pose | None = None
    is_restored: bool = False
    awaits_plan: bool = False
    is_stranded: bool = False
    end_warning: str = ""

    @property
    def task_ids(self) -> list[str]:
        return task_ids_of(self.stops)

    @property
    def next_task(self) -> str:
        return self.stops[0].task_id if self.stops else ""

    @property
    def awaiting_permit(self) -> Stop | None:
        """Its first stop, if that still needs a permit."""
        return self.stops[0] if self.stops and self.stops[0].needs_permit else None


class Assignments:
    """Owns the routes, by robot name, and keeps the tasks' offers in step with them.

    A route has a delivery's drop-off only after its pickup, or with its load on board. It has a
    pickup without the drop-off only while that work has begun and no plan has added the rest.

    Attributes:
        plan: The latest plan of this run.
        plan_number: How many plans have been committed, in earlier runs too.
    """

    def __init__(
        self,
        tasks: TaskRegistry,
        fleet: Fleet,
        revisions: Revisions,
        handovers: Handovers,
        *,
        plan_number: int,
    ) -> None:
        self.plan: MissionPlan | None = None
        self.plan_number = plan_number
        self._tasks = tasks
        self._fleet = fleet
        self._revisions = revisions
        self._handovers = handovers
        self._robots: dict[str, Assignment] = {}

    def __getitem__(self, robot: str) -> Assignment:
        return self._robots[robot]

    def add(self, robot: str) -> None:
        self._robots[robot] = Assignment()

    def forget(self, robot: str) -> None:
        del self._robots[robot]

    def restore(self, robot: str, stops: Sequence[Stop], *, permitted: int = 0) -> None:
        """Give a robot its route of an earlier run back, with the tickets that it knows."""
        assignment = self._robots[robot] = Assignment(permitted=permitted, is_restored=bool(stops))
        assignment.stops = tuple(map(self._offers(robot).stop, stops))

    def has_route(self, robot: str) -> bool:
        """Return whether the robot has stops or loads, or may not know that it has lost stops."""
        has_work = self._robots[robot].stops or self._tasks.carried_by(robot)
        return bool(has_work) or self._handovers.has_unconfirmed_tasks(robot)

    def replace_routes(self, routes: Mapping[str, Sequence[Stop]]) -> None:
        """Give robots new stops, less those that a load's whereabouts or a change rules out.

        A task keeps its ticket if it stays with its robot, and a route's first stop at a station
        if it is still at that station. The tasks of a robot that is not in `routes` stay with it.
        """
        others = [each for robot, each in self._robots.items() if robot not in routes]
        taken = {task for assignment in others for task in assignment.task_ids}
        routes = {
            robot: applicable_stops(without_tasks(stops, taken), robot, self._tasks)
            for robot, stops in routes.items()
        }
        for robot, stops in routes.items():
            kept = {stop.task_id for stop in stops}
            for task in self._robots[robot].task_ids:
                if task not in kept:
                    self._handovers.revoke(self._tasks.open[task], self._fleet.robots[robot])
                    self._tasks.set_state(self._tasks.open[task], TaskState.PENDING)
        for robot, stops in routes.items():
            self._set_stops(robot, self._offers(robot).route(stops))

    def permit(self, robot: str) -> None:
        """Let the robot begin the work at its first stop, for as long as that stays the first."""
        assignment = self._robots[robot]
        assignment.permitted = assignment.stops[0].ticket
        self._fleet.mark_unsaved(robot)
        self.replace_first_stop(robot, replace(assignment.stops[0], needs_permit=False))

    def replace_first_stop(self, robot: str, stop: Stop) -> None:
        """Give the robot `stop` in place of its first, which has the same ticket."""
        self._set_stops(robot, [stop, *self._robots[robot].stops[1:]])

    def note_planned(self, robot: str) -> None:
        """Record that the robot's next stops come from a plan of this run."""
        assignment = self._robots[robot]
        assignment.is_restored = assignment.awaits_plan = False

    def note_end(self, robot: str, *, is_stranded: bool, warning: str) -> None:
        assignment = self._robots[robot]
        assignment.is_stranded, assignment.end_warning = is_stranded, warning

    def note_unstranded(self, robot: str) -> None:
        self._robots[robot].is_stranded = False

    def record_plan(self, plan: MissionPlan) -> MissionPlan:
        """Give `plan` the next number, and return it as the present one."""
        self.plan_number += 1
        self.plan = replace(plan, number=self.plan_number)
        return self.plan

    def set_active(self, robot: str, task: str) -> None:
        """Record which task the robot is driving to or working at, or "" for none."""
        assignment = self._robots[robot]
        if assignment.active_task == task:
            return
        before = self._tasks.open.get(assignment.active_task)
        if before and before.state is TaskState.ACTIVE and before.robot == robot:
            self._tasks.set_state(before, TaskState.ASSIGNED, before.reason)
        assignment.active_task = task
        if task:
            record = self._tasks.open[task]
            self._tasks.set_state(record, TaskState.ACTIVE, record.reason)

    def revoke(self, records: Iterable[TaskRecord]) -> None:
        """Take tasks out of whatever routes they are in. The caller sets their next state."""
        leaving: dict[str, set[str]] = defaultdict(set)
        for record in records:
            if record.ticket:
                leaving[record.robot].add(record.id)
                self._handovers.revoke(record, self._fleet.robots[record.robot])
        for robot, tasks in leaving.items():
            self._set_stops(robot, without_tasks(self._robots[robot].stops, tasks))

    def remove_reported(self, record: TaskRecord, *, was_reached: bool) -> None:
        """Take a task out of the route of the robot that has reported on it."""
        robot, assignment = record.robot, self._robots[record.robot]
        self._tasks.end_offer(record)
        is_passed = was_reached and assignment.next_task == record.id
        self._set_stops(robot, without_tasks(assignment.stops[is_passed:], {record.id}))

    def remove_stop(self, robot: str, ticket: int, *, was_reached: bool) -> None:
        """Take one stop out of a route, if it is there: one at a station, or a pickup that is done.

        Args:
            was_reached: The robot is at that stop, so the next leg needs no detour through it.
        """
        assignment = self._robots[robot]
        stops = assignment.stops
        if not (removed := next((stop for stop in stops if stop.ticket == ticket), None)):
            return
        assignment.awaits_plan |= removed.kind == "charge"
        if was_reached and removed is stops[0]:
            self._set_stops(robot, stops[1:])
        else:
            self._set_stops(robot, without_stops(stops, lambda stop: stop.ticket == ticket))

    def reinstate(self, record: TaskRecord, robot: str, ticket: int) -> None:
        """Put a task's next stop first in the route of a robot that has begun the work there."""
        self.revoke([record])
        self._tasks.reassign(record, robot, ticket)
        stop = task_stop(record, record.next_kind)
        here = (self._fleet.robots[robot].pose or stop.pose).position
        self._set_stops(robot, [replace(stop, leg=(here, here)), *self._robots[robot].stops])
        # Only now, so that a permit for the stop that was first has lapsed.
        if self._offers(robot).needs_permit(record.due_job, stop.kind):
            self._robots[robot].permitted = ticket

    def clear(self, robot: str, reason: str, *, kept: int = 0) -> None:
        """Take all but the first `kept` stops from a robot. Their tasks are pending again.

        A delivery keeps its carrier, and with that its tickets.
        """
        assignment = self._robots[robot]
        remaining = assignment.stops[:kept]
        begun = task_ids_of(remaining)
        records = [self._tasks.open[task] for task in assignment.task_ids if task not in begun]
        self.revoke(records)
        for record in records:
            verb = "it stays with" if record.carrier else "taken from"
            self._tasks.set_state(record, TaskState.PENDING, f"{verb} {robot}: {reason}")
        if assignment.stops != remaining or records:
            self._set_stops(robot, remaining)
        assignment.is_restored = assignment.awaits_plan = False

    def set_end(self, robot: str, end: Stop) -> None:
        """Make `end` the end of the robot's route. After `clear`, that is all of its route."""
        assignment = self._robots[robot]
        assignment.is_restored = assignment.awaits_plan = False
        self._set_stops(robot, [*(stop for stop in assignment.stops if stop.ticket), end])

    def note_at_end(self, robot: str) -> None:
        """Empty the route of a robot that has reached its last stop, which is no task."""
        self._set_stops(robot, ())

    def _offers(self, robot: str) -> Offers:
        assignment = self._robots[robot]
        return Offers(
            self._tasks, self._fleet.robots[robot], assignment.stops, assignment.permitted
        )

    def _set_stops(self, robot: str, stops: Sequence[Stop]) -> None:
        assignment, record = self._robots[robot], self._fleet.robots[robot]
        before, lapsed = assignment.stops, assignment.permitted
        if lapsed and not (stops and stops[0].ticket == lapsed):
            assignment.permitted = 0
            stops = [self._offers(robot).renewed(s) if s.ticket == lapsed else s for s in stops]
        assignment.stops = tuple(stops)
        if _first_work(stops) != _first_work(before) or not stops:
            assignment.origin = record.pose
            self._fleet.end_leg(record)
            self.set_active(robot, "")
        if _stored_part(stops) != _stored_part(before):
            self._fleet.mark_unsaved(robot)
        self._revisions.revise(robot)


def _first_work(stops: Sequence[Stop]) -> tuple[StopKind, str] | None:
    return stops[0].key if stops and stops[0].ticket else None


def _stored_part(stops: Sequence[Stop]) -> list[tuple[int, float]]:
    return [(stop.ticket, stop.charge_to) for stop in stops if stop.ticket]
