"""From planned stops to the stops that a robot is offered, with their tickets and permit flags."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from cmrta_ros.mission.assignments.stops import has_window, without_stops, work_at
from cmrta_ros.mission.fleet import RobotRecord
from cmrta_ros.mission.tasks import TaskRegistry
from cmrta_ros.protocol import Job, Stop, StopKind

# Metres short of a shared place at which a robot waits, which leaves others room to use it.
STANDOFF = 1.5


def applicable_stops(planned: Sequence[Stop], robot: str, tasks: TaskRegistry) -> list[Stop]:
    """Return the stops without those whose tasks are no longer as their plan had them."""
    picked_up: set[str] = set()

    def is_outdated(stop: Stop) -> bool:
        if not stop.job:
            return False
        record = tasks.open[stop.task_id]
        if record.needs_operator or stop.kind == "task":
            return record.needs_operator
        before, due = work_at(stop.job, stop.kind), work_at(record.due_job, stop.kind)
        has_moved = (before.position, before.yaw) != (due.position, due.yaw)
        if has_moved or record.carrier not in ("", robot):
            return True
        if stop.kind == "pickup":
            picked_up.add(record.id)
            return record.is_on_board
        return not (record.is_on_board or record.id in picked_up)

    return without_stops(planned, is_outdated)


class Offers:
    """Makes the stops of one robot's next route.

    Args:
        present: Its route so far.
        permitted: The ticket for which it has a permit, or 0.
    """

    def __init__(
        self, tasks: TaskRegistry, robot: RobotRecord, present: Sequence[Stop], permitted: int
    ) -> None:
        self._tasks = tasks
        self._robot = robot
        self._present = present
        self._permitted = permitted

    def route(self, planned: Sequence[Stop]) -> list[Stop]:
        """Return the offer of each stop. The first station keeps its ticket if it is the same."""
        return [self.stop(stop) for stop in self._with_station_tickets(planned)]

    def stop(self, stop: Stop) -> Stop:
        """Return the offer of one stop. A task that has no standing offer is assigned."""
        if stop.station:
            return replace(stop, needs_permit=stop.ticket != self._permitted, standoff=STANDOFF)
        if not stop.job:
            return stop
        record, present = self._tasks.open[stop.task_id], self._present
        if not record.ticket:
            self._tasks.assign(record, self._robot.name)
        job, kind = record.due_job, stop.kind
        ticket = record.dropoff_ticket if kind == "dropoff" else record.ticket
        needs_permit = ticket != self._permitted and self.needs_permit(job, kind)
        standoff = present[0].standoff if present and present[0].ticket == ticket else 0.0
        is_same = stop.job is job and stop.ticket == ticket and not stop.held
        if is_same and stop.needs_permit == needs_permit and stop.standoff == standoff:
            return stop
        # Several times quicker than `replace`, which counts with thousands of tasks.
        return Stop(
            stop.pose,
            job,
            ticket,
            kind=kind,
            needs_permit=needs_permit,
            standoff=standoff,
            use_heading=stop.use_heading,
            leg=stop.leg,
        )

    def renewed(self, stop: Stop) -> Stop:
        """Return the offer of a stop whose permit has lapsed."""
        # A slot belongs to a ticket, and the robot must queue for the next.
        return self.stop(replace(stop, ticket=self._tasks.issue_ticket()) if stop.station else stop)

    def needs_permit(self, job: Job, kind: StopKind) -> bool:
        """Return whether the robot needs a permit for the job's stop of that kind."""
        is_timed = has_window(work_at(job, kind)) and "permit" in self._robot.understands
        return is_timed or kind != "task"

    def _with_station_tickets(self, planned: Sequence[Stop]) -> Iterator[Stop]:
        before = next((stop for stop in self._present if stop.station), None)
        for index, stop in enumerate(planned):
            if not stop.station:
                yield stop
                continue
            if not before or before.station != stop.station:
                yield replace(stop, ticket=self._tasks.issue_ticket())
            elif index == 0 and before.ticket == self._permitted:
                # It has its slot, which need not be at the station's own pose.
                yield replace(stop, ticket=before.ticket, pose=before.pose)
            else:
                yield replace(stop, ticket=before.ticket)
            before = None
