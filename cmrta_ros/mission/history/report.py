"""The figures of a shift."""

from collections.abc import Iterable
from dataclasses import dataclass

from cmrta_ros.mission.history.events import Period, TaskEvent
from cmrta_ros.mission.history.totals import RobotTotals, TaskTotals
from cmrta_ros.mission.tasks import TaskState


@dataclass(frozen=True, kw_only=True)
class ShiftReport:
    """A mission up to `time`. All times are on the node's clock.

    Attributes:
        started_at: When it or its history began, or None if it has no history.
        seconds: For how long an allocator has been running since then.
        done: Like `failed` and `cancelled`, a count over the whole mission.
        tasks: Over the occurrences that were done since `started_at`.
        robots: By name, with their present periods included.
        open_tasks: As they are at `time`, oldest first.
        task_events, periods: The detail that is still stored, in the order of recording.
        detail_from: The time from which that is complete, or None if nothing has been dropped.
    """

    started_at: float | None
    time: float
    seconds: float
    done: int
    failed: int
    cancelled: int
    tasks: TaskTotals
    robots: tuple[RobotTotals, ...]
    open_tasks: tuple[TaskEvent, ...]
    task_events: tuple[TaskEvent, ...]
    periods: tuple[Period, ...]
    detail_from: float | None

    @property
    def has_history(self) -> bool:
        """False for a file of format 1, and for a mission whose clock has not run yet."""
        return bool(self.time)

    @property
    def on_board(self) -> list[TaskEvent]:
        """The open tasks whose loads are on a robot."""
        return [task for task in self.open_tasks if task.is_on_board]

    @property
    def overdue(self) -> list[TaskEvent]:
        """The open tasks that are past their deadlines."""
        return [task for task in self.open_tasks if task.is_overdue]

    def endings(self) -> Iterable[TaskEvent]:
        """Return the event by which each occurrence in the detail was done, failed or cancelled."""
        latest: dict[tuple[str, int], TaskEvent] = {}
        for event in self.task_events:
            # A late report turns a failure into a completion, or changes a cancellation's reason.
            if event.is_completion or event.state in (TaskState.FAILED, TaskState.CANCELLED):
                latest[event.task_id, event.occurrence] = event
        return latest.values()
