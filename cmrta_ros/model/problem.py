"""What is to be planned."""

import reprlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, TypeVar

from cmrta_ros.model import checks
from cmrta_ros.model.conversions import convert
from cmrta_ros.model.errors import InputError, UnknownNameError
from cmrta_ros.model.lane import Lane
from cmrta_ros.model.limits import MAX_MATRIX_POINTS, MAX_ROBOTS, MAX_STATIONS, MAX_TASKS
from cmrta_ros.model.metric import Metric, MetricWithRules, StraightLines
from cmrta_ros.model.places import checked_places, resolve_places
from cmrta_ros.model.pose import Point, Pose
from cmrta_ros.model.robot import Robot
from cmrta_ros.model.site_rules import SiteRules
from cmrta_ros.model.station import Station
from cmrta_ros.model.task import Task
from cmrta_ros.model.zone import Zone

_Item = TypeVar("_Item", Robot, Station, Task)


@dataclass(frozen=True)
class Problem:
    """Robots, the tasks to share among them, and the distances that they drive by.

    With `use_all_robots`, as many robots get a task as can, even where that costs more. Robots
    charge and unload at `stations`, each a `Station` or a mapping of its fields.

    `places` has poses by name, each a `Pose`, an (x, y) pair or a mapping. What names a `place`
    is stored with that pose's x, y and yaw in its stead. A `yaw` of its own outranks the place's.

    With a `flow_weight`, each second until a task is finished counts as that many seconds of
    lateness when plans are compared. They then do the most work the soonest, which suits a backlog
    that is planned again long before it is through.

    `zones`, `lanes` and `lanes_only` need a `MapMetric`, which takes them too. Those given here
    replace the metric's. Afterwards `metric.rules` has all that are in force.
    """

    robots: Sequence[Robot]
    tasks: Sequence[Task]
    _: KW_ONLY
    metric: Metric = field(default_factory=StraightLines)
    use_all_robots: bool = False
    stations: Sequence[Station] = ()
    places: Mapping[str, Pose] = field(default_factory=dict, hash=False)
    flow_weight: float = 0.0
    zones: Sequence[Zone] = ()
    lanes: Sequence[Lane] = ()
    lanes_only: bool = False

    def __post_init__(self) -> None:
        places = checked_places(self.places)
        flow_weight = checks.number(self.flow_weight, "flow_weight", least=0, most=1)
        object.__setattr__(self, "flow_weight", flow_weight)
        object.__setattr__(self, "places", places)
        items: dict[str, Sequence[object]] = {
            "robots": _tuple_of(Robot, self.robots, "robots", MAX_ROBOTS),
            "tasks": _tuple_of(Task, self.tasks, "tasks", MAX_TASKS),
            "stations": _tuple_of(Station, _stations(self.stations), "stations", MAX_STATIONS),
        }
        for name, given in items.items():
            object.__setattr__(self, name, resolve_places(given, places))
        checks.unique((station.id for station in self.stations), "the station id")
        checks.unique((robot.name for robot in self.robots), "the robot name")
        checks.unique((task.id for task in self.tasks), "the task id")
        _check_named_robots(self.robots, self.tasks)
        _check_locks(self.robots, self.tasks)
        if not isinstance(self.metric, Metric):
            raise InputError(f"metric must be a Metric, not {reprlib.repr(self.metric)}")
        self._hand_rules_to_metric()
        if not isinstance(self.metric, StraightLines) and len(self.points()) > MAX_MATRIX_POINTS:
            raise InputError(
                f"the tasks and robots are at {len(self.points()):,} different points, but on a "
                f"map or a distance table the limit is {MAX_MATRIX_POINTS:,}"
            )

    def _hand_rules_to_metric(self) -> None:
        given = SiteRules(self.zones, self.lanes)
        lanes_only = checks.flag(self.lanes_only, "lanes_only")
        object.__setattr__(self, "zones", given.zones)
        object.__setattr__(self, "lanes", given.lanes)
        if isinstance(self.metric, MetricWithRules):
            own = self.metric.rules
            zones, lanes = given.zones or own.zones, given.lanes or own.lanes
            rules = SiteRules(zones, lanes, lanes_only or own.lanes_only)
            object.__setattr__(self, "metric", self.metric.with_rules(rules))
        elif SiteRules(given.zones, given.lanes, lanes_only):
            raise InputError(
                f"{'zones' if given.zones else 'lanes'} need a map: give metric=MapMetric(...)"
            )

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Open a pickle, also one from before problems had `places` and a `flow_weight`."""
        vars(self).update({"places": {}, "flow_weight": 0.0} | state)

    def points(self) -> list[Point]:
        """Return each point that a route can touch, once: tasks, starts, ends, and the rest."""
        ends = [end for robot in self.robots if (end := robot.end_pose)]
        dropoffs = [task.dropoff for task in self.tasks if task.dropoff]
        groups = (self.tasks, self.robots, ends, dropoffs, self.stations)
        return list(dict.fromkeys([each.position for group in groups for each in group]))


def _check_named_robots(robots: Sequence[Robot], tasks: Sequence[Task]) -> None:
    names = {robot.name for robot in robots}
    for task in tasks:
        if task.robots or task.excluded_robots:
            for what, named in (("robots", task.robots), ("excluded_robots", task.excluded_robots)):
                if unknown := set(named) - names:
                    raise UnknownNameError.of(task.label, what, min(unknown), "robot", names)


def _check_locks(robots: Sequence[Robot], tasks: Sequence[Task]) -> None:
    if not any(robot.locked for robot in robots):
        return
    by_id = {task.id: task for task in tasks}
    owners: dict[str, str] = {}
    for robot in robots:
        for task in robot.locked:
            if task not in by_id:
                raise UnknownNameError.of(robot.label, "locked", task, "task", by_id)
            if task in owners:
                who = dict.fromkeys([repr(owners[task]), repr(robot.name)])
                raise InputError(f"task {task!r} is locked twice, to robot {' and to '.join(who)}")
            if not by_id[task].permits(robot.name):
                rule = "robots" if by_id[task].robots else "excluded_robots"
                raise InputError(
                    f"task {task!r} is locked to robot {robot.name!r}, which its {rule} rule out"
                )
            owners[task] = robot.name


def _stations(given: object) -> Iterator[object]:
    """Yield the stations of a list, or of a mapping from ids, with a `Station` for each mapping."""
    if isinstance(given, Mapping):
        given = ({"id": key, **s} if isinstance(s, Mapping) else s for key, s in given.items())
    if not isinstance(given, Iterable):
        raise InputError(f"stations must be a list of Station, not {reprlib.repr(given)}")
    for number, each in enumerate(given):
        yield convert(Station, each, f"stations[{number}]") if isinstance(each, Mapping) else each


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
