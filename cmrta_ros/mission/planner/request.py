"""A snapshot of a mission, from which another thread can plan."""

import threading
from dataclasses import dataclass, field

from cmrta_ros.mission.settings import Settings
from cmrta_ros.model import Metric, Robot
from cmrta_ros.protocol import Job, Stop, task_ids_of


@dataclass(frozen=True)
class RobotSnapshot:
    """One robot in a request.

    Attributes:
        stops: Its present route.
        active_task: The task that it is driving to or working at, or "".
        locked_count: How many of its first tasks must stay as they are.
        work_left: Seconds, if work at the first task has begun.
        was_warned: The last plan could not take it to its end.
    """

    robot: Robot
    stops: tuple[Stop, ...] = ()
    active_task: str = ""
    locked_count: int = 0
    work_left: float | None = None
    was_warned: bool = False

    @property
    def task_ids(self) -> list[str]:
        return task_ids_of(self.stops)


@dataclass(frozen=True)
class PlanRequest:
    """Everything that a plan depends on.

    Attributes:
        jobs: The tasks to plan, by id.
        occurrences: That of each task, by which to tell whether the answer still applies to it.
        tried_by: For some tasks, the robots that failed or declined them and are not to get them.
        deferred: Tasks that are beyond the limit of one plan.
        switch_margin: The share of the cost that new routes must save to replace the present ones.
        is_review: Nothing has happened, so the answer matters only if it is better.
        cancelled: Set when the answer is no longer wanted.
    """

    robots: tuple[RobotSnapshot, ...]
    jobs: dict[str, Job]
    occurrences: dict[str, int]
    tried_by: dict[str, frozenset[str]]
    deferred: tuple[str, ...]
    metric: Metric
    settings: Settings
    time_limit: float
    switch_margin: float
    is_review: bool
    cancelled: threading.Event = field(default_factory=threading.Event)
