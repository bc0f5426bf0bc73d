"""The entries of a history. Their times are on the node's clock."""

import math
from typing import NamedTuple

from cmrta_ros.mission.tasks import TaskState, TaskView
from cmrta_ros.protocol import DONE

ACTIVITIES = ("driving", "working", "waiting", "charging", "idle", "out")
_ENDED = (TaskState.DONE, TaskState.FAILED, TaskState.CANCELLED)
# A robot may give a reason of any length, and a count of events would then not bound the file.
_MAX_CHARACTERS = 1000


class Period(NamedTuple):
    """A time in which a robot kept to one of `ACTIVITIES`, and the metres that it drove in it."""

    robot: str
    activity: str
    start: float
    end: float
    distance: float


class TaskEvent(NamedTuple):
    """A task as it was after a change at `time`.

    Attributes:
        robot: The one that had its load, or else the task.
        result, result_extras: What the latest work at one of its stops has returned.
        released_at, deadline: Those of this occurrence.
        is_completion: This is the change by which the occurrence was done.
    """

    time: float
    task_id: str
    occurrence: int
    state: TaskState
    robot: str
    reason: str
    result: str
    result_extras: tuple[tuple[str, str], ...]
    is_on_board: bool
    released_at: float
    deadline: float
    is_completion: bool

    @classmethod
    def from_view(
        cls, time: float, task: TaskView, *, started_at: float | None, is_completion: bool = False
    ) -> "TaskEvent":
        """Return the event for `task`, in a mission that has `started_at`."""
        result = task.result or DONE
        return cls(
            time,
            task.id,
            task.occurrence,
            task.state,
            task.carrier or task.robot,
            _shortened(task.reason),
            _shortened(result.reason),
            result.extras,
            task.is_on_board,
            # A task that came before the clock ran, or from a file of format 1, has no such time.
            task.released_at or started_at or 0.0,
            task.deadline,
            is_completion,
        )

    @property
    def wait(self) -> float:
        """The seconds since its release."""
        return max(0.0, self.time - self.released_at)

    @property
    def lateness(self) -> float:
        """The seconds since its deadline, or 0 until then."""
        return max(0.0, self.time - self.deadline)

    @property
    def is_overdue(self) -> bool:
        """Whether it is still to be done, and its deadline has passed."""
        return self.time > self.deadline and self.state not in _ENDED

    @property
    def has_deadline(self) -> bool:
        return math.isfinite(self.deadline)


HistoryEvent = Period | TaskEvent


def _shortened(text: str) -> str:
    return text if len(text) <= _MAX_CHARACTERS else f"{text[: _MAX_CHARACTERS - 1]}…"
