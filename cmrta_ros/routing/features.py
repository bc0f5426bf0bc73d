"""The features that a problem uses, and those that each engine and each bound supports.

A feature is a field of the model, such as "Task.load". A problem uses it if any of its values
differs from the default. So a field that is added to the model is refused by every engine, and
switches every bound off, until it is declared here.
"""

import dataclasses
import math
from collections.abc import Iterable, Sequence
from operator import attrgetter, countOf
from typing import TypeVar

from cmrta_ros.model import InputError, Problem, Robot, Station, Task

Features = frozenset[str]
_Member = TypeVar("_Member", Robot, Task)

# Fields that are only passed on to the robot, and cannot change a plan.
_PASSED_ON = frozenset({"Task.yaw", "Robot.yaw"})
# Fields that only a simulation reads. A plan on a map goes by the radius of its metric.
_SIMULATED = frozenset({"Robot.radius"})
# Fields that the presolve removes from the instance, unless the problem is order-dependent.
_PRESOLVED = frozenset({"Robot.locked"})
# Fields that a problem has resolved into positions.
_PLACES = frozenset({"Problem.places", "Task.place", "Robot.place"})
# Fields that a problem has handed to its metric, and that act only through the distances.
_SITE_RULES = frozenset({"Problem.zones", "Problem.lanes", "Problem.lanes_only"})
# The min-max multi-depot travelling salesman problem, with service times and mixed speeds.
_BASIC = frozenset(
    {"Problem.robots", "Problem.tasks", "Problem.metric", "Problem.use_all_robots"}
    | {"Task.id", "Task.x", "Task.y", "Task.service_time", "Task.priority"}
    | {"Robot.name", "Robot.x", "Robot.y", "Robot.end", "Robot.speed", "Robot.busy_for"}
    | _PASSED_ON
    | _SIMULATED
    | _PRESOLVED
    | _PLACES
    | _SITE_RULES
)
_CAPABILITIES = frozenset({"Task.requires", "Robot.capabilities"})
_NAMED_ROBOTS = frozenset({"Task.robots", "Task.excluded_robots"})
_CAPACITY = frozenset({"Task.load", "Robot.capacity"})
_RANGE = frozenset({"Robot.range"})
_TIMES = frozenset(
    {"Task.earliest", "Task.release", "Task.latest", "Task.deadline", "Task.urgent", "Robot.end_by"}
    | {"Problem.flow_weight"}
)
_DELIVERIES = frozenset({"Task.dropoff"})
_STATIONS = frozenset(
    {"Problem.stations", "Robot.full_range", "Robot.charge_rate", "Robot.full_capacity"}
)
_LIMITS = _CAPABILITIES | _NAMED_ROBOTS | _CAPACITY | _RANGE
ORDER_DEPENDENT = _TIMES | _DELIVERIES | _STATIONS

TUNED_ENGINE = _BASIC | _LIMITS | ORDER_DEPENDENT
PAPER_ENGINE = _BASIC
# It accepts these only where they cannot bind, which paper/support.py checks.
PAPER_ENGINE_UNLESS_BINDING = _LIMITS
# These are checked in given_routes/precedence.py and evaluation/route_check.py.
EVALUATION = _BASIC | _LIMITS | ORDER_DEPENDENT

# A bound supports a feature if it remains a proof in its presence.
SIMPLE_BOUNDS = _BASIC | _LIMITS | ORDER_DEPENDENT
HELD_KARP_BOUNDS = _BASIC | _LIMITS | ORDER_DEPENDENT


def features_of(problem: Problem) -> Features:
    """Return the features that a problem uses.

    Fields that a caller's own subclass adds are the caller's data, and no features.
    """
    items = {Problem: [problem], Robot: problem.robots, Task: problem.tasks}
    return frozenset(
        f"{kind.__name__}.{field.name}"
        for kind, members in items.items()
        for field in dataclasses.fields(kind)
        if countOf(map(attrgetter(field.name), members), _default(field)) < len(members)
    )


def usable_stations(problem: Problem) -> list[Station]:
    """Return the problem's stations, less blocked ones and kinds that no robot has a use for."""
    robots = problem.robots if problem.stations else ()
    is_loaded = any(robot.capacity < robot.capacity_after_unloading for robot in robots)
    is_used = {
        "charger": any(robot.charges for robot in robots),
        "unload": any(math.isfinite(robot.capacity) for robot in robots)
        and any(task.load and (is_loaded or not task.dropoff) for task in problem.tasks),
    }
    return [
        station
        for station in problem.stations
        if is_used[station.kind] and not problem.metric.why_blocked(station.position)
    ]


def is_order_dependent(features: Features, stations: Sequence[Station]) -> bool:
    """Return whether some rule depends on the order of a route's visits, given usable stations."""
    return bool(stations or features & (_TIMES | _DELIVERIES))


def check_features(problem: Problem, supported: Iterable[str], user: str) -> None:
    """Raise `InputError`, naming `user` and each feature of the problem that is not `supported`."""
    if unsupported := features_of(problem).difference(supported):
        raise InputError(f"{user} does not handle {' or '.join(sorted(unsupported))}")


def unsupported_uses(
    kind: type[_Member], members: Sequence[_Member], supported: Features
) -> list[tuple[str, list[_Member]]]:
    """Return the name of each unsupported field that any of `members` sets, with those that do."""
    defaults = {
        field.name: _default(field)
        for field in dataclasses.fields(kind)
        if f"{kind.__name__}.{field.name}" not in supported
    }
    return [
        (name, users)
        for name, default in defaults.items()
        if (users := [member for member in members if getattr(member, name) != default])
    ]


def _default(field: "dataclasses.Field[object]") -> object:
    factory = field.default_factory
    return field.default if factory is dataclasses.MISSING else factory()
