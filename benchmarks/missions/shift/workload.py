"""The jobs of a shift: when they are released, and how a dispatcher has served them."""

import random
from dataclasses import dataclass

from benchmarks.missions import warehouse
from cmrta_ros.model import Dropoff, Task

HOUR = 3600.0
# Three jobs for each tote that the fleet can carry.
BACKLOG = 3 * warehouse.ROBOTS * warehouse.TOTES_PER_ROBOT
_WAVE_SECONDS = 60.0
_SHARE_TO_SHELVES = 0.25
_LEAD_SECONDS = (600.0, 1200.0)


@dataclass(frozen=True)
class Shift:
    """One run's input. A seed gives one sequence of jobs, whatever the rate.

    Attributes:
        jobs_per_hour: The rate of Poisson arrivals. With None the shift is saturated: each minute,
            new jobs bring those that have not been delivered up to `BACKLOG`.
    """

    seed: int
    seconds: float
    jobs_per_hour: float | None = None


@dataclass
class ShiftResult:
    """What a dispatcher has made of a shift.

    Attributes:
        late, lateness, max_lateness: Of all jobs. An open one is late until the shift's end.
        backlog: The mean number of open jobs in the second half of the shift.
        charges: How often a robot docked.
        least_range: The fewest metres that any battery had left.
    """

    released: int = 0
    delivered: int = 0
    late: int = 0
    lateness: float = 0.0
    max_lateness: float = 0.0
    backlog: float = 0.0
    distance: float = 0.0
    charges: int = 0
    least_range: float = warehouse.FULL_RANGE


class Workload:
    """Releases the jobs of a shift, and keeps the score. It remembers only those that are open.

    Attributes:
        next_release: The time at which to call `release`.
    """

    def __init__(self, shift: Shift) -> None:
        self.result = ShiftResult()
        self._shift = shift
        self._jobs = random.Random(f"jobs {shift.seed}")
        self._arrivals = random.Random(f"arrivals {shift.seed}")
        self._open: dict[str, tuple[float, float]] = {}
        self.next_release = 0.0

    def release(self) -> list[Task]:
        """Return the jobs that come at `next_release`, and move that on."""
        now, rate = self.next_release, self._shift.jobs_per_hour
        self.next_release += self._arrivals.expovariate(rate / HOUR) if rate else _WAVE_SECONDS
        return [self._draw_job(now) for _ in range(1 if rate else BACKLOG - len(self._open))]

    def deliver(self, task_id: str, now: float) -> None:
        """Record that a job's tote has been put down."""
        self.result.delivered += 1
        self._score(*self._open.pop(task_id), now)

    def finish(self) -> ShiftResult:
        """Score the jobs that are open at the end of the shift, and return the result."""
        while self._open:
            self._score(*self._open.popitem()[1], self._shift.seconds)
        return self.result

    def _draw_job(self, now: float) -> Task:
        rng, handling = self._jobs, warehouse.HANDLING_SECONDS
        places = rng.choice(warehouse.SHELVES), rng.choice(warehouse.PACKING_STATIONS)
        pickup, dropoff = reversed(places) if rng.random() < _SHARE_TO_SHELVES else places
        self.result.released += 1
        task = Task(
            f"tote-{self.result.released}",
            *pickup,
            load=1,
            service_time=handling,
            dropoff=Dropoff(*dropoff, service_time=handling),
            deadline=now + rng.uniform(*_LEAD_SECONDS),
        )
        self._open[task.id] = now, task.deadline
        return task

    def _score(self, released: float, deadline: float, closed: float) -> None:
        result, half = self.result, self._shift.seconds / 2
        lateness = max(0.0, closed - deadline)
        result.late += lateness > 0
        result.lateness += lateness
        result.max_lateness = max(result.max_lateness, lateness)
        result.backlog += max(0.0, closed - max(released, half)) / half
