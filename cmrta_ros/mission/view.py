"""What can be seen of a mission. Nothing in a view changes when the mission goes on."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from cmrta_ros.common.alerts import LogMessage
from cmrta_ros.maps.roadmap import Closure
from cmrta_ros.mission.fleet import Presence
from cmrta_ros.mission.history import ShiftFigures
from cmrta_ros.mission.planner import MissionPlan
from cmrta_ros.mission.settings import Settings
from cmrta_ros.mission.stations import StationView
from cmrta_ros.mission.tasks import TaskView
from cmrta_ros.model import Metric, Point, Pose, Robot, Zone
from cmrta_ros.protocol import RobotState, Stop, task_ids_of
from cmrta_ros.traffic import TrafficView


class RobotView(NamedTuple):
    """One robot, as the mission knows it.

    Attributes:
        absence: Why it is not present, or nothing.
        is_listed: It was named in `ListRobots`.
        state: Its latest message, if it sends any.
        start: Its configured home, if it has one.
        has_set_off: Its home no longer follows its pose.
        driven: Metres that have been counted against its configured range.
        is_confirming: It has shown within `robot_timeout` that its orders reach it.
        end_warning: Why the plan cannot take it to its end, or nothing.
        warnings: All that is wrong with it short of an absence, `end_warning` included.
        robot: It as it is now, in the terms of a plan, or None without a pose.
        work_left: Seconds, if the work at its first stop has begun or has its permit.
        state_of_charge: From 0 to 1, as measured or as counted, or None if it has no battery.
        load: The sum of the loads that it has on board.
        carried: The ids of the deliveries that are among them.
        is_held: The operator has taken it out of the plans.
        waits_for: What keeps it from going on with its first stop, in words, or nothing.
        traffic: Its path, if it is coordinated.
    """

    name: str
    presence: Presence
    absence: str
    is_listed: bool
    follows_route: bool
    pose: Pose | None
    state: RobotState | None
    start: Pose | None
    has_set_off: bool
    driven: float
    stops: tuple[Stop, ...]
    is_confirming: bool
    end_warning: str
    warnings: tuple[str, ...]
    robot: Robot | None
    work_left: float | None
    state_of_charge: float | None
    load: float
    carried: tuple[str, ...]
    is_held: bool
    waits_for: str
    traffic: TrafficView | None = None

    @property
    def task_ids(self) -> list[str]:
        return task_ids_of(self.stops)

    @property
    def is_present(self) -> bool:
        return self.presence is Presence.PRESENT


@dataclass(frozen=True, kw_only=True)
class MissionView:
    """A mission at one moment.

    Attributes:
        session: Identifies this run, as in its heartbeats.
        time, started_at: Now, and the start of the mission if known, on the node's clock.
        plan_number: How many plans have been committed, in earlier runs too.
        plan: The latest plan of this run.
        is_planning: A search is under way, or its answer is about to be committed.
        open_tasks: By id. One that repeats stays open.
        closed_tasks: The latest `history_size` that are done, failed or cancelled, oldest first.
        done: Like `failed` and `cancelled`, a count over the whole mission.
        waiting_for: What keeps the mission from being fully under way, in words.
        alerts: What is wrong, by source.
        parking_places, closures: Where idle robots are sent and where none can pass, with traffic.
        zones: Those in force, or that will be once there is a map.
    """

    session: int
    time: float
    started_at: float | None
    settings: Settings
    metric: Metric
    paused: bool
    plan_number: int
    plan: MissionPlan | None
    is_planning: bool
    open_tasks: Mapping[str, TaskView]
    closed_tasks: Mapping[str, TaskView]
    done: int
    failed: int
    cancelled: int
    figures: ShiftFigures
    robots: Mapping[str, RobotView]
    stations: Mapping[str, StationView]
    waiting_for: tuple[str, ...]
    alerts: Mapping[str, LogMessage]
    parking_places: tuple[Point, ...] = ()
    closures: tuple[Closure, ...] = ()
    zones: tuple[Zone, ...] = ()

    def task(self, task_id: str) -> TaskView | None:
        """Return an open or lately closed task."""
        return self.open_tasks.get(task_id) or self.closed_tasks.get(task_id)
