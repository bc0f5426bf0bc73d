"""The work at a stop, and who does it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, Protocol

from cmrta_ros.protocol import DONE, Outcome, Stop

Operation = Literal["task", "pickup", "dropoff", "unload", "dock", "undock"]


@dataclass(frozen=True)
class Work:
    """One operation at `stop`. A charge takes two: "dock" before it, and "undock" after it.

    When a follower that has just started undocks, `stop` has no station and no ticket.
    """

    operation: Operation
    stop: Stop

    @classmethod
    def at(cls, stop: Stop) -> "Work":
        """Return what a robot does on arriving at `stop`, which is not the end of a route."""
        assert stop.kind != "end"
        return cls("dock" if stop.kind == "charge" else stop.kind, stop)

    @property
    def service_time(self) -> float:
        """The seconds that were planned for it. All of a charger's are counted for docking."""
        return 0.0 if self.operation == "undock" else self.stop.service_time


class Worker(Protocol):
    """Does the work at a stop."""

    def work(self, work: Work, now: float) -> Outcome | None:
        """Go on with `work`. Called at every step until it gives an outcome."""

    def seconds_left(self, now: float) -> float | None:
        """Return how long the work that has begun will still take, or None if unknown."""

    def fault(self, now: float) -> str:
        """Return why the robot cannot do any work for now, or ""."""


class TimedWork:
    """A `Worker` that waits for the service time."""

    def __init__(self) -> None:
        self._until: float | None = None

    def work(self, work: Work, now: float) -> Outcome | None:
        """Return DONE once the service time has passed since the first call, and else None."""
        if self._until is None:
            self._until = now + work.service_time
        if now < self._until:
            return None
        self._until = None
        return DONE

    def seconds_left(self, now: float) -> float | None:
        """Return what is left of the service time, or None between stops."""
        return None if self._until is None else max(0.0, self._until - now)

    def fault(self, now: float) -> str:
        """Return "", since a robot can always wait."""
        return ""


class CompositeWork:
    """A `Worker` that leaves each operation to one of `workers`, and the rest to a `TimedWork`."""

    def __init__(self, workers: Mapping[Operation, Worker]) -> None:
        self._workers = workers
        self._timed = TimedWork()
        self._current: Worker = self._timed

    def work(self, work: Work, now: float) -> Outcome | None:
        """Pass `work` on, and return its outcome."""
        self._current = self._workers.get(work.operation, self._timed)
        return self._current.work(work, now)

    def seconds_left(self, now: float) -> float | None:
        """Return what the worker of the latest work says."""
        return self._current.seconds_left(now)

    def fault(self, now: float) -> str:
        """Return the first fault of any worker, or ""."""
        return next(filter(None, (worker.fault(now) for worker in self._workers.values())), "")
