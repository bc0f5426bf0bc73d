"""Handing a task from one robot to another, although messages are lost or late.

When a task leaves a follower's route, the next robot gets it `held` until that follower confirms
the revision that lacks it, or is lost. So two robots never do one task. Likewise a stop is held
while it and such revoked tasks together would overload its robot.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from cmrta_ros.mission.assignments.revisions import Revisions
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet import RobotRecord
from cmrta_ros.mission.tasks import TaskRecord, TaskRegistry
from cmrta_ros.protocol import Stop

# Sums of loads are inexact.
_LOAD_TOLERANCE = 1e-9


@dataclass(slots=True)
class _Unconfirmed:
    tasks: set[str] = field(default_factory=set)
    # For the ticket of each revoked task with a load: that load, and the revision that took it.
    loads: dict[int, tuple[float, int]] = field(default_factory=dict)


class Handovers:
    """Settles revocations, and says which stops they hold up.

    The revocations are stored with their tasks, in `TaskRecord.revoked_from`. This is their only
    user, and it indexes them by robot.
    """

    def __init__(self, context: Context, tasks: TaskRegistry, revisions: Revisions) -> None:
        self._context = context
        self._tasks = tasks
        self._revisions = revisions
        self._robots: dict[str, _Unconfirmed] = {}

    def add(self, robot: str) -> None:
        self._robots[robot] = _Unconfirmed()

    def forget(self, robot: str) -> None:
        del self._robots[robot]

    def restore(self, robot: str, task: str) -> None:
        """Take up a revocation of an earlier run."""
        self._robots[robot].tasks.add(task)
        self._revisions.revise(robot)

    def has_unconfirmed_tasks(self, robot: str) -> bool:
        return bool(self._robots[robot].tasks)

    def has_unconfirmed_loads(self, robot: str) -> bool:
        return bool(self._robots[robot].loads)

    def revoke(self, record: TaskRecord, robot: RobotRecord) -> None:
        """End the task's offer to `robot`, whose next order must lack it."""
        revision = self._revisions.sent(robot.name) + 1 if robot.confirms_orders else 0
        if revision:
            unconfirmed = self._robots[robot.name]
            unconfirmed.tasks.add(record.id)
            # The load of a delivery counts from its permit on.
            if (load := record.job.task.load) and not record.job.task.dropoff:
                unconfirmed.loads[record.ticket] = (load, revision)
        self._tasks.end_offer(record, revision=revision)

    def confirm_revocations(self, robot: RobotRecord) -> None:
        """Free the tasks that the robot has given up, or can no longer be asked about."""
        name, state, context = robot.name, robot.state, self._context
        if not (tasks := self._robots[name].tasks):
            return
        is_out, still_on = not self._revisions.is_confirming(name), ""
        if state and not context.now.surely_after(robot.heard_at, context.settings.robot_timeout):
            still_on = state.task_id if state.available or robot.is_working else ""
            is_out |= not state.available
        for task in list(tasks):
            record = self._tasks.open.get(task)
            if record and name in record.revoked_from:
                knows = self._revisions.confirmed(name) >= record.revoked_from[name]
                if task == still_on or not (knows or is_out):
                    continue
                self._tasks.confirm_revocation(record, name)
                if record.ticket:
                    self._revisions.revise(record.robot)
            tasks.remove(task)

    def drop_confirmed_loads(self, robot: str) -> None:
        """Stop allowing for the loads of revocations that the robot has confirmed."""
        unconfirmed, confirmed = self._robots[robot], self._revisions.confirmed(robot)
        unconfirmed.loads = {
            ticket: (load, revision)
            for ticket, (load, revision) in unconfirmed.loads.items()
            if revision > confirmed
        }

    def is_contested(self, stop: Stop) -> bool:
        """Return whether a robot may still be doing an earlier offer, even the stop's own robot."""
        return bool(stop.job and self._tasks.open[stop.task_id].revoked_from)

    def lacks_load(self, stop: Stop) -> bool:
        """Return whether it is a drop-off whose pickup has not been recorded."""
        return stop.kind == "dropoff" and not self._tasks.open[stop.task_id].is_on_board

    def overloading(self, robot: RobotRecord, stops: Sequence[Stop]) -> frozenset[int]:
        """Return the tickets that the robot has no room for, if it has done all that it may.

        A drop-off or an unload makes no room before it is reported, for it may fail. A pickup is
        never among them, because its permit waits for room.
        """
        if robot.profile.capacity is None or not robot.confirms_orders:
            return frozenset()
        loads = self._uncounted_loads(robot)
        room, tickets = self.room(robot), set()
        for stop in stops:
            if stop.kind == "pickup" and not self._tasks.open[stop.task_id].carrier:
                room -= stop.load
            elif stop.kind == "task" and stop.load and stop.ticket not in loads:
                room -= stop.load
                if room < 0:
                    tickets.add(stop.ticket)
        return frozenset(tickets)

    def room(self, robot: RobotRecord) -> float:
        """Return the load that the robot can surely take besides its deliveries."""
        if (capacity := robot.profile.capacity) is None:
            return math.inf
        carried = [record.due_job.task.load for record in self._tasks.carried_by(robot.name)]
        taken = math.fsum([*carried, *self._uncounted_loads(robot).values()])
        return capacity * (1 + _LOAD_TOLERANCE) + _LOAD_TOLERANCE - taken

    def _uncounted_loads(self, robot: RobotRecord) -> dict[int, float]:
        """Return, by ticket, the loads that it may take on although its capacity lacks them."""
        loads = {ticket: load for ticket, (load, _) in self._robots[robot.name].loads.items()}
        state = robot.state
        begun = self._tasks.find(state.task_id) if state and state.task_id else None
        if state and begun and not begun.job.task.dropoff:
            loads[state.ticket] = begun.job.task.load
        return loads
