"""A snapshot of a mission, from which another thread can plan."""

import math
import threading
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

from cmrta_ros.mission.planner.times import is_timed
from cmrta_ros.mission.settings import Settings
from cmrta_ros.model import Allocation, Metric, Robot, Station
from cmrta_ros.protocol import Job, Stop, task_ids_of
from cmrta_ros.traffic import TrafficPlanner


@dataclass(frozen=True)
class RobotSnapshot:
    """One robot in a request.

    Attributes:
        robot: Its `capacity` does not count the loads that it `carries`. Its `end_by` is in
            seconds from the request.
        stops: Its present route.
        active_task: The task that it is driving to or working at, or "".
        locked_count: How many of its first tasks must stay as they are.
        work_left: Seconds, if the work at its first stop has begun or has its permit.
        was_warned: The last plan could not take it to its end.
        carries: The ids of the request's deliveries that it has on board, or is picking up.
        has_slot: Its first stop is a charger, at which it has been given a slot.
        understands: As in `RobotState`.
        top_up: The charger that is free for it, should the plan leave it no task.
        reserve: The metres in its battery that its ranges leave out.
        last_resort: A charger that is not among the stations, if it cannot safely make for one.
        has_just_jumped: Its pose has lately jumped, and so may well be wrong.
        awaits_plan: Its first stop is held until it has a new plan, so it stands.
    """

    robot: Robot
    stops: tuple[Stop, ...] = ()
    active_task: str = ""
    locked_count: int = 0
    work_left: float | None = None
    was_warned: bool = False
    _: KW_ONLY
    carries: tuple[str, ...] = ()
    has_slot: bool = False
    understands: frozenset[str] = frozenset()
    top_up: Station | None = None
    reserve: float = 0.0
    last_resort: Station | None = None
    has_just_jumped: bool = False
    awaits_plan: bool = False

    @cached_property
    def task_ids(self) -> list[str]:
        return task_ids_of(self.stops)

    @property
    def bound_for(self) -> Stop | None:
        """The stop that it may be driving to."""
        return self.stops[0] if self.stops and not self.awaits_plan else None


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
        time: The node's clock, from which the plan's times count.
        stations: Those that can be used.
        overtaken: Tasks that have waited so long that they count as late.
        chosen_plan: A plan that the operator has chosen, to be followed whatever the search finds.
        keeps_trade_off: The operator's choice holds, so neither cost may rise for the other.
        has_backlog: Jobs keep coming and many wait, so only the start of the plan will be driven.
        traffic: The robots' present paths, if they are coordinated, on which to try routes.
        may_be_interim: The present routes, with the new tasks inserted, will do until a follow-up.
        unassigned: The tasks that the last search left out. An interim plan may leave out no other.
        found_plan: Routes to begin from in place of the present ones, found on an earlier map.
        has_new_map: The distances have changed since the last plan.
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
    _: KW_ONLY
    time: float = 0.0
    stations: tuple[Station, ...] = ()
    overtaken: frozenset[str] = frozenset()
    chosen_plan: Allocation | None = None
    keeps_trade_off: bool = False
    has_backlog: bool = False
    traffic: TrafficPlanner | None = None
    may_be_interim: bool = False
    unassigned: frozenset[str] = frozenset()
    found_plan: Allocation | None = None
    has_new_map: bool = False

    @property
    def needs_few_distances(self) -> bool:
        """Whether its answer is likely to take no search, nor a kernel to insert tasks."""
        return self.may_be_interim and self.is_plain

    @property
    def is_thorough(self) -> bool:
        """Whether it has the full time limit, as a first plan or one for many new tasks has."""
        return self.time_limit >= self.settings.time_limit and not self.is_review

    @property
    def is_quick(self) -> bool:
        """Whether it answers a small change, within a short time limit."""
        return not (self.is_thorough or self.is_review or self.settings.iterations)

    @cached_property
    def is_plain(self) -> bool:
        """Whether it has no times, deliveries or stations."""
        return not (
            self.stations
            or any(is_timed(job.task) or job.task.dropoff for job in self.jobs.values())
            or any(each.robot.end_by < math.inf for each in self.robots)
            or any(stop.station for each in self.robots for stop in each.stops[:1])
        )
