"""A snapshot of a mission, from which another thread can plan."""

import threading
from dataclasses import dataclass, field, replace

from cmrta_ros.mission.board import Board
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet import Fleet
from cmrta_ros.mission.member import Member, Presence
from cmrta_ros.mission.pace import STUCK
from cmrta_ros.mission.record import Record, State
from cmrta_ros.mission.settings import Settings
from cmrta_ros.model import Metric, Pose, Robot, StraightLines
from cmrta_ros.model.limits import MAX_MAGNITUDE, MAX_MATRIX_POINTS, MIN_SPEED
from cmrta_ros.protocol import Job, Stop

_TASKS_PER_REPLAN_LIMIT = 200
# So few new tasks need no long search, even when they are most of the mission.
_FEW_TASKS = 20


@dataclass(frozen=True)
class Seat:
    """One robot in a request.

    Attributes:
        stops: Its present route.
        active: The task that it is driving to or working at, or "".
        kept: How many of its first tasks must stay as they are.
        work_left: Seconds, if work at the first task has begun.
        was_warned: The last plan could not take it to its end.
        warning: Why this plan cannot. Like the next, it is filled in by the planner.
        end_out_of_range: The end that it drives towards, for as far as its range lasts.
    """

    robot: Robot
    stops: tuple[Stop, ...] = ()
    active: str = ""
    kept: int = 0
    work_left: float | None = None
    was_warned: bool = False
    warning: str = ""
    end_out_of_range: Pose | None = None

    @property
    def tasks(self) -> list[str]:
        return [stop.task_id for stop in self.stops if stop.job]


@dataclass(frozen=True)
class Request:
    """Everything that a plan depends on.

    Attributes:
        jobs: The tasks to plan.
        rounds: The round of each task, by which to tell whether the answer still applies to it.
        avoid: For some tasks, the robots that are not to get them.
        deferred: Tasks that are beyond the limit of one plan.
        is_review: Nothing has happened, so the answer matters only if it is better.
        stop: Set when the answer is no longer wanted.
    """

    seats: tuple[Seat, ...]
    jobs: dict[str, Job]
    rounds: dict[str, int]
    avoid: dict[str, frozenset[str]]
    deferred: tuple[str, ...]
    metric: Metric
    settings: Settings
    time_limit: float
    margin: float
    is_review: bool
    stop: threading.Event = field(default_factory=threading.Event)


def snapshot(context: Context, board: Board, fleet: Fleet, *, searches: int) -> Request:
    settings = context.settings
    seats = tuple(
        _seat(member, member.place, context, board, fleet.norm)
        for member in sorted(fleet.present(), key=lambda member: member.name)
        if member.place and not member.works_without_end
    )
    # A robot that has not been heard since a restart may well be doing its tasks.
    keeping_their_tasks = {
        name
        for name, member in fleet.members.items()
        if member.presence is Presence.WAITING or member.works_without_end
    }
    ready = [r for r in board.open.values() if not r.due and r.robot not in keeping_their_tasks]
    deferred: list[Record] = []
    room = MAX_MATRIX_POINTS - 2 * len(seats)
    if len(ready) > room and not isinstance(context.metric, StraightLines):
        ready.sort(key=lambda record: (not record.ticket, -record.job.task.priority))
        ready, deferred = ready[:room], ready[room:]
    # The paper's engine cannot keep a task from a robot, so there it just sits out one plan.
    barred = [r for r in ready if r.avoid and not (settings.engine == "paper" and r.ticket)]
    left_out = {record.id for record in barred if settings.engine == "paper"}
    afresh = context.schedule.afresh or not context.ledger.plan
    return Request(
        seats=seats,
        jobs={record.id: record.job for record in ready if record.id not in left_out},
        rounds={record.id: record.round for record in ready},
        avoid={record.id: frozenset(record.avoid) for record in barred},
        deferred=tuple(record.id for record in deferred),
        metric=context.metric,
        # Each review should look somewhere new.
        settings=replace(settings, seed=(settings.seed + searches) % 2**31),
        time_limit=settings.time_limit if afresh else _replan_limit(ready, settings),
        margin=0.0 if afresh else settings.switch_margin,
        is_review=not context.schedule.has_news,
    )


def _replan_limit(ready: list[Record], settings: Settings) -> float:
    new = sum(record.state is State.PENDING for record in ready)
    if new > max(_FEW_TASKS, len(ready) / 2):
        return settings.time_limit
    scale = max(1.0, len(ready) / _TASKS_PER_REPLAN_LIMIT)
    return min(settings.time_limit, settings.replan_time_limit * scale)


def _seat(member: Member, place: Pose, context: Context, board: Board, norm: float) -> Seat:
    robot = member.as_robot(place, context.settings)
    slowdown = member.pace.slowdown(norm)
    work_left = _work_left(member, context.now.elapsed)
    kept = int(work_left is not None or (bool(member.active) and slowdown > STUCK))
    overrun = context.now.elapsed - member.work_ends
    is_overrunning = work_left is not None and overrun > work_left / 2
    if slowdown < 1:
        robot = replace(robot, speed=max(MIN_SPEED, robot.speed * slowdown))
    elif not is_overrunning:
        # Fixing a route up to a task ends its wait: nothing more can be put in before it.
        for place_in_route, task in enumerate(member.tasks, start=1):
            if board.open[task].overtaken >= context.settings.max_overtakes:
                kept = place_in_route
    return Seat(robot, tuple(member.stops), member.active, kept, work_left, bool(member.warning))


def _work_left(member: Member, elapsed: float) -> float | None:
    if not (member.active and member.is_working and member.status):
        return None
    stated = member.status.work_left
    expected = member.work_ends - elapsed if stated is None else stated
    # Work that has overrun by some time is likely to take as long again.
    return min(max(expected, elapsed - member.work_ends), MAX_MAGNITUDE)
