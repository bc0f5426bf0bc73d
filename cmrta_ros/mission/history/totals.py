"""Running totals, which stay right when the events that they count are dropped."""

from dataclasses import dataclass, field
from typing import NamedTuple

from cmrta_ros.mission.history.events import ACTIVITIES, Period, TaskEvent
from cmrta_ros.protocol import OdometerReading


class ShiftFigures(NamedTuple):
    """The main totals so far: seconds of running, metres driven, and those of `TaskTotals`."""

    seconds: float = 0.0
    distance: float = 0.0
    late: int = 0
    mean_wait: float = 0.0


@dataclass(slots=True)
class TaskTotals:
    """Sums and maxima, in seconds, over the occurrences that were done. `late` is a count."""

    done: int = 0
    wait: float = 0.0
    max_wait: float = 0.0
    late: int = 0
    lateness: float = 0.0
    max_lateness: float = 0.0

    @property
    def mean_wait(self) -> float:
        return self.wait / self.done if self.done else 0.0

    def count(self, completion: TaskEvent) -> None:
        wait, lateness = completion.wait, completion.lateness
        self.done += 1
        self.wait += wait
        self.max_wait = max(self.max_wait, wait)
        self.late += lateness > 0
        self.lateness += lateness
        self.max_lateness = max(self.max_lateness, lateness)


@dataclass(slots=True)
class RobotTotals:
    """What one robot has done.

    Attributes:
        seconds: By activity, over the periods that have ended.
        distance: All its metres, of which `period_distance` are in the present period.
        activity, since: The present period. Without one, `activity` is empty.
        reading: What its own odometer read at `distance`, if it has one.
    """

    name: str
    tasks: TaskTotals = field(default_factory=TaskTotals)
    seconds: dict[str, float] = field(default_factory=lambda: dict.fromkeys(ACTIVITIES, 0.0))
    distance: float = 0.0
    period_distance: float = 0.0
    activity: str = ""
    since: float = 0.0
    reading: OdometerReading | None = None

    def add_distance(self, metres: float, reading: OdometerReading | None) -> None:
        self.reading = reading
        self.distance += metres
        self.period_distance += metres

    def end_period(self, time: float, next_activity: str = "") -> Period | None:
        """End the present period at `time`, and return it unless it is empty."""
        period = None
        if self.activity and time > self.since:
            period = Period(self.name, self.activity, self.since, time, self.period_distance)
            self.seconds[self.activity] += time - self.since
            self.period_distance = 0.0
        self.activity, self.since = next_activity, time
        return period


@dataclass(slots=True)
class MissionTotals:
    """What the whole fleet has done.

    Attributes:
        time: Up to when, on the node's clock. The robots' present periods reach to there.
        seconds: For how long an allocator has been running.
        events: How many there have been. They are numbered from 1.
    """

    time: float = 0.0
    seconds: float = 0.0
    events: int = 0
    tasks: TaskTotals = field(default_factory=TaskTotals)

    def advance(self, time: float, seconds: float) -> None:
        """Move on to `time`, with `seconds` more of running."""
        self.time = time
        self.seconds += seconds

    def count_event(self) -> None:
        self.events += 1
