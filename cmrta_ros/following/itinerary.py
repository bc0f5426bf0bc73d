"""Which stop of its order a robot takes next, and what has come of the earlier ones."""

from dataclasses import dataclass

from cmrta_ros.protocol import Outcome, RouteOrder, Stop, TaskReport

# Seconds before a failed drive to the end of the route is tried again.
_END_RETRY_DELAY = 10.0


@dataclass(frozen=True)
class _FailedEnd:
    """A failed drive to the end of the route, which has no ticket to be reported under."""

    stop: Stop
    reason: str
    retry_at: float


class Itinerary:
    """The stops of the latest order, with the outcomes that have yet to be acknowledged.

    Attributes:
        load_done: The sum of the loads without a drop-off that were taken since the last unload.
        has_unloaded: Whether there has been one.
    """

    def __init__(self) -> None:
        self.load_done = 0.0
        self.has_unloaded = False
        self._stops: tuple[Stop, ...] = ()
        self._reports: dict[int, TaskReport] = {}
        self._parked_at: Stop | None = None
        self._failed_end: _FailedEnd | None = None

    @property
    def reports(self) -> tuple[TaskReport, ...]:
        return tuple(self._reports.values())

    @property
    def first(self) -> Stop | None:
        """The first stop that has no report."""
        return next((stop for stop in self._stops if stop.ticket not in self._reports), None)

    @property
    def warning(self) -> str:
        """Why the robot has not got to the end of its route, or ""."""
        failed = self._failed_end
        return f"it keeps trying to get to {failed.stop}: {failed.reason}" if failed else ""

    def is_first(self, stop: Stop) -> bool:
        """Return whether `first` is the same goal as `stop`."""
        first = self.first
        return first is not None and first.is_same_goal(stop)

    def update(self, order: RouteOrder) -> None:
        """Take the stops of `order`, and drop the reports that it acknowledges."""
        self._stops = order.stops
        for ticket in order.acknowledged:
            self._reports.pop(ticket, None)
        if self._failed_end and not self.is_first(self._failed_end.stop):
            self._failed_end = None

    def due_stop(self, now: float) -> Stop | None:
        """Return `first`, unless it is held, or an end that was reached or has just failed."""
        stop = self.first
        if not stop or stop.held or (self._parked_at and stop.is_same_goal(self._parked_at)):
            return None
        return None if self._failed_end and now < self._failed_end.retry_at else stop

    def record_departure(self) -> None:
        """Record that the robot is no longer at the end of a route."""
        self._parked_at = None

    def record(self, stop: Stop, outcome: Outcome, now: float) -> None:
        """Record what has come of `stop`, as a report if it has a ticket."""
        is_done = outcome.kind == "done"
        if not stop.ticket:
            failed = _FailedEnd(stop, outcome.reason or "the drive failed", now + _END_RETRY_DELAY)
            self._parked_at, self._failed_end = (stop, None) if is_done else (None, failed)
            return
        self._reports[stop.ticket] = TaskReport(stop.task_id, stop.ticket, outcome)
        if is_done and stop.kind == "task":
            self.load_done += stop.load
        elif is_done and stop.kind == "unload":
            self.load_done, self.has_unloaded = 0.0, True
