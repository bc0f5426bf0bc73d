"""What is to be planned."""

import reprlib
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import TypeVar

from cmrta_ros.model import checks
from cmrta_ros.model.errors import InputError
from cmrta_ros.model.limits import MAX_MATRIX_POINTS, MAX_ROBOTS, MAX_TASKS
from cmrta_ros.model.metric import Metric, StraightLines
from cmrta_ros.model.pose import Point
from cmrta_ros.model.robot import Robot
from cmrta_ros.model.task import Task

_Item = TypeVar("_Item", Robot, Task)


@dataclass(frozen=True)
class Problem:
    """Robots, the tasks to share among them, and the distances that they drive by.

    With `use_all_robots`, as many robots get a task as can, even where that costs more.
    """

    robots: Sequence[Robot]
    tasks: Sequence[Task]
    _: KW_ONLY
    metric: Metric = field(default_factory=StraightLines)
    use_all_robots: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "robots", _tuple_of(Robot, self.robots, "robots", MAX_ROBOTS))
        object.__setattr__(self, "tasks", _tuple_of(Task, self.tasks, "tasks", MAX_TASKS))
        checks.unique((robot.name for robot in self.robots), "the robot name")
        checks.unique((task.id for task in self.tasks), "the task id")
        if not isinstance(self.metric, Metric):
            raise InputError(f"metric must be a Metric, not {reprlib.repr(self.metric)}")
        if not isinstance(self.metric, StraightLines) and len(self.points()) > MAX_MATRIX_POINTS:
            raise InputError(
                f"the tasks and robots are at {len(self.points()):,} different points, but on a "
                f"map or a distance table the limit is {MAX_MATRIX_POINTS:,}"
            )

    def points(self) -> list[Point]:
        """Return each point that a route can touch, once: tasks, then starts, then ends."""
        ends = [end for robot in self.robots if (end := robot.end_pose)]
        places: list[Task | Robot] = [*self.tasks, *self.robots]
        return list(dict.fromkeys([p.position for p in places] + [end.position for end in ends]))


def _tuple_of(kind: type[_Item], given: object, what: str, limit: int) -> tuple[_Item, ...]:
    if not isinstance(given, Iterable):
        raise InputError(f"{what} must be a list of {kind.__name__}, not {reprlib.repr(given)}")
    items: list[_Item] = []
    for item in given:
        if not isinstance(item, kind):
            raise InputError(f"{what} must all be {kind.__name__}, but one is {reprlib.repr(item)}")
        if len(items) == limit:
            raise InputError(f"there are more {what} than the limit of {limit:,}")
        items.append(item)
    return tuple(items)
