"""What is to be simulated."""

import math
import reprlib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Literal, get_args

from cmrta_ros.maps import MapMetric
from cmrta_ros.maps.walls import Walls
from cmrta_ros.mission import Settings, commands
from cmrta_ros.model import InputError, Pose, Problem, StraightLines, Task, checks
from cmrta_ros.model.limits import MAX_RADIUS, MIN_RADIUS
from cmrta_ros.model.robot import DEFAULT_RADIUS
from cmrta_ros.protocol import Job

FaultKind = Literal["dead", "stall", "silent", "restart", "outage", "obstacle"]
# A week. The trace of a longer run would fill a disk.
MAX_SECONDS = 604_800.0
_SEEDS = 2**31


@dataclass(frozen=True)
class Fault:
    """Something that goes wrong `at` seconds after the start.

    Attributes:
        kind: A `"dead"` robot stands and says nothing. One in a `"stall"` talks, but its wheels do
            not turn. A `"silent"` one runs on, but sends and receives nothing. A `"restart"` kills
            the allocator, and starts it again from its state file. In an `"outage"`, robots can
            dock at a charger but gain nothing. An `"obstacle"` is a disc that is not on the map,
            and that robots find only by driving into it.
        robot: The robot that it hits. Empty for a restart, an outage or an obstacle.
        duration: Seconds until it is over. With None, a restart takes no time, and the other kinds
            last for ever. A dead robot comes back with a new follower.
        station: The charger that an outage hits.
        pose, radius: Where an obstacle stands, and its metres from middle to rim.
    """

    at: float
    kind: FaultKind
    robot: str = ""
    duration: float | None = None
    station: str = ""
    pose: Pose | None = None
    radius: float = 0.3

    def __post_init__(self) -> None:
        if self.kind not in get_args(FaultKind):
            kinds, given = ", ".join(get_args(FaultKind)), reprlib.repr(self.kind)
            raise InputError(f"a fault's kind must be one of {kinds}, not {given}")
        what = f"the fault {self.kind!r}"
        checks.number(self.at, f"{what}: at", least=0, most=MAX_SECONDS)
        if self.duration is not None:
            checks.number(self.duration, f"{what}: for", least=0, most=MAX_SECONDS)
        if self.kind == "restart" and self.robot:
            raise InputError(f"{what} restarts the allocator, and takes no robot")
        if self.kind == "outage" and (self.robot or not self.station):
            raise InputError(f"{what} needs a station, and takes no robot")
        if self.kind != "outage" and self.station:
            raise InputError(f"{what} takes no station; a charger fails in an 'outage'")
        if self.kind == "obstacle" and (self.robot or not self.pose):
            raise InputError(f"{what} needs x and y, or a place, and takes no robot")
        if self.kind != "obstacle" and self.pose:
            raise InputError(f"{what} takes no position; only an 'obstacle' has one")
        checks.number(self.radius, f"{what}: radius", least=MIN_RADIUS, most=MAX_RADIUS)
        if self.kind in ("dead", "stall", "silent") and not self.robot:
            raise InputError(f"{what} needs a robot")

    @property
    def until(self) -> float:
        """The second at which it is over, which may be never."""
        if self.duration is None:
            return self.at if self.kind == "restart" else math.inf
        return self.at + self.duration


@dataclass(frozen=True)
class TimedCommand:
    """What the operator tells the allocator `at` seconds after the start."""

    at: float
    command: commands.Command

    def __post_init__(self) -> None:
        checks.number(self.at, "a command: at", least=0, most=MAX_SECONDS)


@dataclass(frozen=True)
class Scenario:
    """A problem, and the conditions under which a fleet works through it.

    Attributes:
        problem: The robots, the tasks, the stations, and a map or straight lines.
        settings: The allocator's. `use_all_robots` also holds if the problem says so, and without
            `return_to_start` a robot whose end is its start stays at its last task.
        repeat_after: By task id, the seconds from one completion until it is due again.
        max_interval: By task id, the most seconds from one completion to the next.
        release: By task id, the second at which it becomes known. By default the task's own
            `release`, which is moved here.
        duration: The seconds to simulate. With None, the run ends when all is done.
        message_loss: The share of all messages that is lost, from 0 to 1.
        consumption: The metres of range that a robot really uses for each metre that it drives.
        wheel_error: The share by which each wheel may run too fast or too slow.
        pose_error: The metres by which a robot's estimate of its position may be wrong.
        faults: What goes wrong, in any order.
        commands: What the operator does, in any order.
    """

    problem: Problem
    _: KW_ONLY
    settings: Settings = field(default_factory=Settings)
    repeat_after: Mapping[str, float] = field(default_factory=dict)
    max_interval: Mapping[str, float] = field(default_factory=dict)
    release: Mapping[str, float] = field(default_factory=dict)
    duration: float | None = None
    message_loss: float = 0.0
    consumption: float = 1.0
    wheel_error: float = 0.0
    pose_error: float = 0.0
    faults: Sequence[Fault] = ()
    commands: Sequence[TimedCommand] = ()

    def __post_init__(self) -> None:
        metric = self.problem.metric
        if not isinstance(metric, MapMetric) and metric != StraightLines():
            raise InputError("the problem has distances of its own, which no robot can drive by")
        if not self.problem.robots:
            raise InputError("there are no robots to simulate")
        self._take_releases()
        for robot in self.problem.robots:
            if robot.locked:
                raise InputError(f"robot {robot.name!r}: a mission cannot honour locked tasks")
        tasks = {task.id for task in self.problem.tasks}
        _check_task_times(self.repeat_after, "repeat_after", tasks)
        _check_task_times(self.max_interval, "max_interval", tasks)
        _check_task_times(self.release, "release", tasks)
        for task in (task for task in self.problem.tasks if task.id in self.max_interval):
            self.job_of(task)  # It refuses an interval that is shorter than `repeat_after`.
        if self.duration is not None:
            checks.number(self.duration, "duration", least=0, most=MAX_SECONDS)
        checks.number(self.message_loss, "message_loss", least=0, most=1)
        checks.number(self.consumption, "consumption", least=0.1, most=10)
        checks.number(self.wheel_error, "wheel_error", least=0, most=0.5)
        checks.number(self.pose_error, "pose_error", least=0, most=1)
        self._check_faults()

    def _check_faults(self) -> None:
        robots = {robot.name for robot in self.problem.robots}
        chargers = {station.id for station in self.problem.stations if station.kind == "charger"}
        for fault in self.faults:
            unknown = f"the fault {fault.kind!r} names an unknown"
            if fault.robot and fault.robot not in robots:
                raise InputError(f"{unknown} robot {fault.robot!r}")
            if fault.station and fault.station not in chargers:
                raise InputError(f"{unknown} charger {fault.station!r}")

    def _take_releases(self) -> None:
        """Move each task's `release` here, or a mission would take it as the earliest start."""
        if own := {task.id: task.release for task in self.problem.tasks if task.release}:
            tasks = [replace(task, release=0.0) for task in self.problem.tasks]
            object.__setattr__(self, "problem", replace(self.problem, tasks=tasks))
            object.__setattr__(self, "release", own | dict(self.release))

    @cached_property
    def walls(self) -> Walls | None:
        """The walls of the map as it is planned on, or None without a map."""
        metric = self.problem.metric
        return Walls(metric.planning_map) if isinstance(metric, MapMetric) else None

    @property
    def is_coordinated(self) -> bool:
        """Whether traffic is coordinated, which takes the setting and a map."""
        return self.settings.traffic and isinstance(self.problem.metric, MapMetric)

    @property
    def is_static(self) -> bool:
        """Whether the first plan covers the whole run: no work comes later or again."""
        latest_opening = max((task.earliest for task in self.problem.tasks), default=0.0)
        has_later_input = self.release or self.repeat_after or self.commands
        return not has_later_input and latest_opening <= self.settings.lookahead

    def job_of(self, task: Task) -> Job:
        """Return one of the problem's tasks as a mission is given it."""
        repeat_after = self.repeat_after.get(task.id, 0.0)
        return Job(task, repeat_after, max_interval=self.max_interval.get(task.id, 0.0))

    def with_seed_added(self, seed: int) -> "Scenario":
        """Return a copy with `seed` added to that of the searches. Raises InputError."""
        checks.whole_number(seed, "seed", least=0, most=_SEEDS - 1)
        settings = replace(self.settings, seed=(self.settings.seed + seed) % _SEEDS)
        return replace(self, settings=settings)

    def radius_of(self, robot: str) -> float:
        """Return a robot's radius: by default 0.2 m, or the map's `robot_radius` if less."""
        metric = self.problem.metric
        planned = metric.robot_radius if isinstance(metric, MapMetric) else 0.0
        stated = next(each.radius for each in self.problem.robots if each.name == robot)
        return stated or (planned if MIN_RADIUS <= planned < DEFAULT_RADIUS else DEFAULT_RADIUS)


def _check_task_times(seconds: Mapping[str, float], name: str, task_ids: Collection[str]) -> None:
    for task_id, value in seconds.items():
        if task_id not in task_ids:
            raise InputError(f"{name} is given for an unknown task {task_id!r}")
        checks.number(value, f"task {task_id!r}: {name}", least=0, most=MAX_SECONDS)
