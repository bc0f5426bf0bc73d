"""A task of a mission: what was asked for, and what has come of it."""

from dataclasses import dataclass, field
from enum import Enum

from cmrta_ros.protocol import Job

_OFFERS_PER_ROUND = 2**20


class State(str, Enum):
    PENDING = "pending"
    ASSIGNED = "assigned"
    ACTIVE = "active"
    UNASSIGNED = "unassigned"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


@dataclass
class Record:
    """The life of one task id.

    A round is one occasion on which the task is to be done. A task that repeats, moves or is asked
    for again begins a new one. Each offer of a round to a robot has a ticket that shows the round.

    Attributes:
        closed_as: Its place in the order of closing, or 0 while it is open.
        ticket: The offer that stands, or 0.
        due: The time before which it is not planned.
        missed_rounds: Of a task that repeats, how many of the latest rounds failed.
        avoid: The robots that failed or declined this round.
        finishes: The latest tickets that were reported done.
        letting_go: Robots that had it, and the revision of the route that took it from each.
        overtaken: How many newer tasks its robots have done ahead of it.
        target: What identifies it among the plain targets, while it is one of them.
    """

    job: Job
    state: State = State.PENDING
    reason: str = ""
    robot: str = ""
    closed_as: int = 0
    round: int = 0
    offers: int = 0
    ticket: int = 0
    due: float = 0.0
    failures: int = 0
    avoid: list[str] = field(default_factory=list)
    times_done: int = 0
    duplicates: int = 0
    finishes: list[int] = field(default_factory=list)
    letting_go: dict[str, int] = field(default_factory=dict)
    arrived: float = 0.0
    overtaken: int = 0
    target: str = ""
    missed_rounds: int = 0

    @property
    def id(self) -> str:
        return self.job.task.id

    @property
    def wants_doing(self) -> bool:
        return not self.closed_as and self.state is not State.DONE

    @property
    def is_between_rounds(self) -> bool:
        has_missed = bool(self.missed_rounds and self.due and not self.offers)
        return has_missed or (self.state is State.DONE and not self.closed_as)

    def issue_ticket(self) -> None:
        self.offers += 1
        self.ticket = self.round * _OFFERS_PER_ROUND + self.offers % _OFFERS_PER_ROUND


def round_of(ticket: int) -> int:
    return ticket // _OFFERS_PER_ROUND
