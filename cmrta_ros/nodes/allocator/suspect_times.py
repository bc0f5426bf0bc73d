"""The warning for times of jobs that seem not to be on the allocator's clock."""

import math
from collections.abc import Iterable, Iterator

from cmrta_ros.model import Task

_YEAR = 365 * 86_400


def describe_suspect_time(tasks: Iterable[Task], now: float) -> str:
    """Return a warning about the first time that seems to be on another clock, or else "".

    That is one over a year from `now`, or a limit that is nearer to zero than to `now`. The second
    catches seconds from now under a simulated clock, which itself begins at zero.
    """
    for task in tasks:
        for name, time, is_limit in _times(task):
            if 0 < abs(time) < math.inf and (
                abs(time - now) > _YEAR or (is_limit and time < now / 2)
            ):
                mistake = "seconds from now" if time < now else "the time of another clock"
                return (
                    f"{task.label}: its {name} of {time:.0f} s looks like {mistake}, but it is "
                    f"taken as a time on the allocator's clock, which reads {now:.0f} s"
                )
    return ""


def _times(task: Task) -> Iterator[tuple[str, float, bool]]:
    """Yield the name and the value of each time, and whether it is one not to be passed."""
    yield "deadline", task.deadline, True
    yield "latest", task.latest, True
    yield "earliest", task.earliest, False
    yield "release", task.release, False
    if task.dropoff:
        yield "drop-off's latest", task.dropoff.latest, True
        yield "drop-off's earliest", task.dropoff.earliest, False
