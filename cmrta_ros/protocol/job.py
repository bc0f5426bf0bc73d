"""A task as it is given to a mission and passed on to a robot."""

import math
from dataclasses import dataclass, replace

from cmrta_ros.model import InputError, Task, checks

_RESERVED_PREFIX = "cmrta."
_NO_TIMES = (0.0, 0.0, math.inf, math.inf, 0.0, math.inf)


@dataclass(frozen=True)
class Job:
    """A `Task` with the fields that the solver does not see: msg/Job.msg and msg/Task.msg.

    The task's times are on the allocator's clock.

    Attributes:
        repeat_after: Seconds from one completion until it is due again, or 0 to do it once.
        revision: Changing it asks for a task again that is otherwise the same.
        extras: The sender's own keys and values, handed untouched to the robot.
        max_interval: With `repeat_after`, the most seconds from one completion to the next, or 0.
    """

    task: Task
    repeat_after: float = 0.0
    revision: int = 0
    extras: tuple[tuple[str, str], ...] = ()
    max_interval: float = 0.0

    def __post_init__(self) -> None:
        checks.number(self.repeat_after, f"task {self.task.id!r}: repeat_after")
        checks.number(self.max_interval, f"{self.task.label}: max_interval", least=0)
        if self.max_interval and not 0 < self.repeat_after <= self.max_interval:
            raise InputError(
                f"{self.task.label}: max_interval ({self.max_interval:g}) needs a repeat_after "
                f"above 0 and no longer than itself, not {self.repeat_after:g}"
            )

    @property
    def times(self) -> tuple[float, ...]:
        """Its release, its window, its deadline and its drop-off's window."""
        task, dropoff = self.task, self.task.dropoff
        window = (dropoff.earliest, dropoff.latest) if dropoff else (0.0, math.inf)
        return task.release, task.earliest, task.latest, task.deadline, *window

    @property
    def has_times(self) -> bool:
        """Whether it says when it is to be done, by any of `times` or by `max_interval`."""
        return bool(self.max_interval) or self.times != _NO_TIMES

    def delayed(self, seconds: float) -> "Job":
        """Return it with each of the `times` that it sets later by `seconds`."""
        return self if self.times == _NO_TIMES else replace(self, task=self.task.shifted(seconds))

    def check_places(self) -> None:
        """Raise InputError if a stop is only the name of a place, which a mission cannot find."""
        for stop in (self.task, self.task.dropoff):
            if stop and stop.place is not None:
                raise InputError(f"{self.task.label}: the place {stop.place!r} is not known")

    def check_extras(self) -> None:
        """Raise InputError for a key of a later version, whose rule an allocator would ignore."""
        for key, _ in self.extras:
            if key.startswith(_RESERVED_PREFIX):
                raise InputError(
                    f"task {self.task.id!r}: this version does not know the extra {key!r}"
                )
