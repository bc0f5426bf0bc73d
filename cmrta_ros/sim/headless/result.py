"""What came of a simulation. Times are seconds from its start."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from cmrta_ros.model import Front, Point, Task, Visit
from cmrta_ros.sim.headless.trace import Trace

Ending = Literal["finished", "one_round", "duration", "max_duration", "stuck", "interrupted"]


class SimulationProgress(NamedTuple):
    """How far a run has got: `settled` of its `tasks` are done at least once, or have failed."""

    time: float
    settled: int
    tasks: int


class Completion(NamedTuple):
    """A robot finished the work of a task, which for a delivery is that at its drop-off."""

    task_id: str
    time: float


class Contact(NamedTuple):
    """A robot began to touch the robot `other`, or a wall if that is None. It was at `x`, `y`."""

    time: float
    robot: str
    other: str | None
    x: float
    y: float


class Wait(NamedTuple):
    """From `start` to `end`, a robot was granted no more, because `other` was to pass first."""

    robot: str
    other: str
    start: float
    end: float

    @property
    def seconds(self) -> float:
        return self.end - self.start


@dataclass(frozen=True)
class TaskResult:
    """What became of one task.

    Attributes:
        state: As in `task_status` at the end: "pending", "assigned", "active", "unassigned",
            "done", "failed" or "cancelled". One that repeats stays open.
        robot: The robot that did it last, or else the one that has it, or "".
        released: When it became known, or None if the run ended before that.
        done: Each time at which a robot really finished it. A load that is taken back adds none.
        reason: Why it is not done, if that is known.
        failures: The failed attempts at its last occurrence.
        was_done_earlier: The state file had it as done before the run began.
        carrier: The robot that really had its load on board at the end, or "".
    """

    id: str
    state: str
    robot: str
    released: float | None
    done: tuple[float, ...]
    reason: str
    failures: int = 0
    was_done_earlier: bool = False
    carrier: str = ""

    @property
    def is_missed(self) -> bool:
        """Whether it was done neither in this run nor in an earlier one, and not cancelled."""
        return not (self.done or self.was_done_earlier or self.state == "cancelled")


@dataclass(frozen=True)
class RobotResult:
    """What one robot did.

    Attributes:
        distance: The metres that it drove.
        waited: The seconds for which it stood although it had somewhere to drive to, or
            waited for a permit: for a window, a slot or a pickup.
        least_range: The fewest metres of range that it had left, or None without a limit.
        last_move: When it last moved or turned.
        died: When it died, if it was still dead at the end.
        warning: What was wrong with it at the end, or nothing.
        charging: The seconds in which its battery gained charge.
        visits: Its work and its stays at stations, as they really were. None has a `lateness`.
    """

    name: str
    radius: float
    distance: float
    waited: float
    least_range: float | None
    last_move: float
    completions: tuple[Completion, ...]
    died: float | None
    warning: str
    charging: float = 0.0
    visits: tuple[Visit, ...] = ()

    @property
    def finish(self) -> float:
        """When it last moved, worked or charged, which is what a route's `finish` plans."""
        times = [*(done.time for done in self.completions), *(v.departure for v in self.visits)]
        return max([self.last_move, *times])


@dataclass(frozen=True, kw_only=True)
class SimulationResult:
    """A whole run. Tasks and robots are in the order of the problem.

    Attributes:
        ending: `"finished"`: the fleet could do no more. `"one_round"`: tasks repeat, and each has
            had its turn. `"duration"`: the scenario's time was up. `"max_duration"`: it has none,
            and a week was up. `"stuck"`: work was left, but had long made no progress.
            `"interrupted"`: by Ctrl-C.
        duration: The seconds that were simulated.
        first_front: The first front with a task in it, whose `pick` the robots followed. None
            without one.
        first_estimate: When that plan was expected to finish, with turning and waiting. None if
            traffic was not coordinated.
        contacts: Each time that a robot began to touch a wall or another robot.
        wall_clearance: The least metres between a body and a wall. Infinite without a map.
        robot_clearance: The least metres between two bodies. Infinite for one robot.
        restored_tasks: Those of the state file. They outrank the problem's tasks of the same id,
            and the results of the others follow those of the problem's.
        alerts: The allocator's warnings that still stood at the end.
        waits: Those that coordinated traffic caused, to the second, in order of time.
        parking_places: Where it could send idle robots.
    """

    ending: Ending
    duration: float
    tasks: tuple[TaskResult, ...]
    robots: tuple[RobotResult, ...]
    trace: Trace
    first_front: Front | None
    contacts: tuple[Contact, ...]
    wall_clearance: float
    robot_clearance: float
    restored_tasks: tuple[Task, ...] = ()
    alerts: tuple[str, ...] = ()
    first_estimate: float | None = None
    waits: tuple[Wait, ...] = ()
    parking_places: tuple[Point, ...] = ()

    @property
    def last_move(self) -> float:
        """When a robot last moved or turned."""
        return max((robot.last_move for robot in self.robots), default=0.0)

    @property
    def makespan(self) -> float:
        """When a robot last moved, worked or charged."""
        return max((robot.finish for robot in self.robots), default=0.0)

    def pickup_times(self) -> dict[str, list[float]]:
        """Return, by task id, each time at which a robot had finished picking up its load."""
        visits = (visit for robot in self.robots for visit in robot.visits)
        times: dict[str, list[float]] = {}
        for visit in sorted(visits, key=lambda visit: visit.departure):
            if visit.kind == "pickup":
                times.setdefault(visit.id, []).append(visit.departure)
        return times


def as_followed(front: Front, selected: int) -> Front:
    """Return a mission's front so that its `pick` is the `selected` plan, which the robots follow.

    A mission passes over the pick if that would leave a robot out of reach of a charger. The other
    plans may do so too, so they are then left out.
    """
    if front.pick_index() == selected:
        return front
    return replace(front, allocations=(front[selected],), optimal=False)
