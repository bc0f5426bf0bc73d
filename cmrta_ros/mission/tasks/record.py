"""A task of a mission: what was asked for, and what has come of it.

An occurrence is one time that the task is to be done. A task that repeats, moves or is asked for
again begins a new one. Each offer of an occurrence to a robot has a ticket, which encodes both.
The drop-off of a delivery has a ticket of its own, which follows from that of its pickup.
"""

import math
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from cmrta_ros.model import Point, Task
from cmrta_ros.protocol import Job, Outcome, StopKind

_TICKETS_PER_OCCURRENCE = 2**20
_DROPOFF_BIT = 2**19


class TaskState(str, Enum):
    """msg/TaskStatus.msg explains each."""

    PENDING = "pending"
    ASSIGNED = "assigned"
    ACTIVE = "active"
    UNASSIGNED = "unassigned"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


class TaskView(NamedTuple):
    """A task at one moment.

    Attributes:
        job: As it was last asked for.
        due_task: What is to be done in this occurrence. It keeps the load that was picked up, and
            its drop-off is the pickup while that load is taken back.
        robot: The one that has it or its load, or that did or failed it.
        is_open: It is still to be done, or will be again.
        failures: Failed attempts in this occurrence.
        duplicates: How often an occurrence was done a second time.
        carrier: The robot that has its load on board, or has the permit to pick it up.
        is_on_board: That pickup has been reported.
        released_at: When this occurrence is due, on the node's clock.
        is_overdue: It is open, and its deadline has passed.
        result: What came of the latest work at one of its stops in this occurrence.
        load_position: Where its load was last recorded, while no plan moves that.
    """

    job: Job
    due_task: Task
    state: TaskState
    reason: str
    robot: str
    is_open: bool
    occurrence: int
    failures: int
    times_done: int
    duplicates: int
    carrier: str = ""
    is_on_board: bool = False
    released_at: float = 0.0
    is_overdue: bool = False
    result: Outcome | None = None
    load_position: Point | None = None

    @property
    def id(self) -> str:
        return self.job.task.id

    @property
    def deadline(self) -> float:
        """That of this occurrence, on the node's clock."""
        return self.due_task.deadline


class Return(NamedTuple):
    """Why a load is taken back, and the state in which its task ends when that is done."""

    ends_as: TaskState
    reason: str


@dataclass(slots=True)
class TaskRecord:
    """The life of one task id. Only the `TaskRegistry` changes it.

    Attributes:
        closing_number: Its place in the order of closing, or 0 while it is open.
        offers: How often this occurrence has been offered.
        ticket: That of its next stop under the offer that stands, or 0.
        not_before: The time on the mission's clock until which it is postponed, or 0.
        tried_by: The robots that failed or declined this occurrence.
        done_tickets: The latest tickets that were reported done.
        revoked_from: The robots that may not know yet that they have lost it, each with the
            revision of the order that tells it so.
        arrived_at: When this occurrence began, on the mission's clock.
        overtaken: How many newer tasks its robots have done ahead of it.
        target_key: What identifies it among the plain targets, while it is one of them.
        missed_occurrences: Of a task that repeats, how many of the latest failed.
        adjusted_job: The `due_job`, if that is not `job`.
        is_repeat: The times in `job` were those of an earlier occurrence.
        released_at: When this occurrence is due, on the node's clock.
        interval_start: When `max_interval` counts from, on the node's clock, if that is known.
        suspension: Why no plan may have it until the operator acts, or nothing.
        permit_session: The session of the carrier's follower whose word on its next stop holds, or
            0 if no permit is out. A later follower cannot know what this one did.
        load_position: Where its carrier was last recorded.
        load_return: Set while its load is to be taken back to where it was picked up.
        is_returning: The drop-off of `due_job` is that return. It lags while a permit is out.
        is_load_unaccounted: Only the operator can tell whether its load is on board.

    The others are as in `TaskView`.
    """

    job: Job
    state: TaskState = TaskState.PENDING
    reason: str = ""
    robot: str = ""
    closing_number: int = 0
    occurrence: int = 0
    offers: int = 0
    ticket: int = 0
    not_before: float = 0.0
    failures: int = 0
    tried_by: tuple[str, ...] = ()
    times_done: int = 0
    duplicates: int = 0
    done_tickets: tuple[int, ...] = ()
    revoked_from: dict[str, int] = field(default_factory=dict)
    arrived_at: float = 0.0
    overtaken: int = 0
    target_key: str = ""
    missed_occurrences: int = 0
    carrier: str = ""
    is_on_board: bool = False
    adjusted_job: Job | None = None
    is_repeat: bool = False
    released_at: float = 0.0
    interval_start: float | None = None
    is_overdue: bool = False
    suspension: str = ""
    permit_session: int = 0
    load_position: Point | None = None
    load_return: Return | None = None
    is_returning: bool = False
    is_load_unaccounted: bool = False
    result: Outcome | None = None

    @property
    def id(self) -> str:
        return self.job.task.id

    @property
    def next_kind(self) -> StopKind:
        """The kind of its next stop."""
        if self.is_on_board:
            return "dropoff"
        return "pickup" if self.job.task.dropoff else "task"

    @property
    def latest_ticket(self) -> int:
        """The ticket of its next stop under the latest offer, even if that has ended."""
        return self.dropoff_ticket if self.is_on_board else ticket_for(self.occurrence, self.offers)

    @property
    def dropoff_ticket(self) -> int:
        """The ticket of its drop-off under the latest offer."""
        return ticket_for(self.occurrence, self.offers) | _DROPOFF_BIT

    @property
    def closes_at(self) -> float:
        """The first time at which the window of a stop that is still to be done closes."""
        task = self.due_job.task
        latest = math.inf if self.is_on_board else task.latest
        return min(latest, task.dropoff.latest) if task.dropoff else latest

    @property
    def needs_operator(self) -> bool:
        """Whether no plan may have it, as when its window has closed."""
        return bool(self.suspension)

    @property
    def due_job(self) -> Job:
        """The job with the times and the drop-off that hold for this occurrence."""
        return self.adjusted_job or self.job

    @property
    def may_be_dropping_off(self) -> bool:
        """Whether its drop-off has a permit, and so cannot be changed."""
        return self.is_on_board and bool(self.permit_session)

    @property
    def is_open(self) -> bool:
        return not self.closing_number

    @property
    def is_between_occurrences(self) -> bool:
        has_missed = bool(self.missed_occurrences and self.not_before and not self.offers)
        return has_missed or (self.state is TaskState.DONE and self.is_open)

    def kind_of(self, ticket: int) -> StopKind:
        """Return the kind of its stop that has, or had, this ticket."""
        if not self.job.task.dropoff:
            return "task"
        return "dropoff" if ticket & _DROPOFF_BIT else "pickup"

    def view(self) -> TaskView:
        reason = self.reason
        if self.load_return:
            taken_back = f"{self.load_return.reason}, so its load goes back to its pickup"
            reason = f"{taken_back}; {reason}" if reason else taken_back
        return TaskView(
            self.job,
            self.due_job.task,
            self.state,
            reason,
            self.robot or self.carrier,
            self.is_open,
            self.occurrence,
            self.failures,
            self.times_done,
            self.duplicates,
            self.carrier,
            self.is_on_board,
            self.released_at,
            self.is_overdue,
            self.result,
            self.load_position if self.state is TaskState.UNASSIGNED else None,
        )


def ticket_for(occurrence: int, offer: int) -> int:
    """Return the ticket of an offer's first stop."""
    return occurrence * _TICKETS_PER_OCCURRENCE + offer % _DROPOFF_BIT


def occurrence_of(ticket: int) -> int:
    return ticket // _TICKETS_PER_OCCURRENCE
