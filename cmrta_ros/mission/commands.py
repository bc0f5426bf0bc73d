"""All that `Mission.apply` takes. `RobotState` and `GrantProgress` are commands as they are."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from cmrta_ros.mission.planner import PlanRequest, Proposal
from cmrta_ros.mission.settings import Settings
from cmrta_ros.model import Metric, Pose, SiteRules, Station, Zone
from cmrta_ros.protocol import GrantProgress, Job, RobotProfile, RobotState


@dataclass(frozen=True)
class Deduplicated:
    """A command whose message may be delivered again, even after a restart.

    Attributes:
        message_id: A command with an id that was applied before is ignored. 0 is no id.
    """

    message_id: int = field(default=0, kw_only=True)


@dataclass(frozen=True)
class SubmitTasks(Deduplicated):
    """Add tasks, or update them by id. One that is sent again unchanged stays as it is."""

    jobs: Sequence[Job]


@dataclass(frozen=True)
class SetTargets(Deduplicated):
    """Make `poses` the set of plain targets. Each keeps its identity by where it is."""

    poses: Sequence[Pose]


@dataclass(frozen=True)
class AddTarget(Deduplicated):
    """Add one task at `pose` under a new id. It is no part of the set of targets."""

    pose: Pose


@dataclass(frozen=True)
class PreloadTasks:
    """Add a problem file's tasks, but for ids that a restored mission knows, which are newer.

    Their times are seconds from the start of the mission.
    """

    jobs: Sequence[Job]


@dataclass(frozen=True)
class CancelTasks:
    """Cancel those of the tasks that are open."""

    ids: Sequence[str]


@dataclass(frozen=True)
class RetryTasks:
    """Have those of the tasks done afresh that have failed, or that wait for the operator.

    Attributes:
        ids: With None, all that have failed.
        load_removed: Their loads have been taken off their robots by hand.
    """

    ids: Sequence[str] | None
    load_removed: bool = False


@dataclass(frozen=True)
class HoldRobot:
    """Take a robot out of the plans, and have it stand: at `destination`, or else where it is."""

    name: str
    destination: Pose | None = None


@dataclass(frozen=True)
class ReleaseRobot:
    """End the hold on a robot, or else free what an absent one has of stations and floor."""

    name: str


@dataclass(frozen=True)
class SelectPlan:
    """Have the robots follow the member at `index` of the front that was plan number `plan`."""

    plan: int
    index: int


@dataclass(frozen=True)
class SetStations:
    """Replace the stations. Their places must have been resolved."""

    stations: Sequence[Station]


@dataclass(frozen=True)
class SetPaused:
    """Have all robots stand, or drive on."""

    paused: bool


@dataclass(frozen=True)
class Replan:
    """Plan from scratch, with the full time limit."""


@dataclass(frozen=True)
class Configure:
    """Replace the settings."""

    settings: Settings


@dataclass(frozen=True)
class SetMetric:
    """Replace the distances, as when a map arrives."""

    metric: Metric


@dataclass(frozen=True)
class SetSiteRules:
    """Give the site's own zones and lanes, which hold on every map in place of the metric's."""

    rules: SiteRules


@dataclass(frozen=True)
class SetZones:
    """Replace the zones of the last such command. They outlive a restart.

    Attributes:
        zones: Each is added to the site's own, or takes the place of the one with its id.
        disabled: The ids of the site's own zones to lift.
    """

    zones: Sequence[Zone]
    disabled: Collection[str] = ()


@dataclass(frozen=True)
class ListRobots:
    """Name the robots to wait for. One that is no longer named leaves, unless it reports."""

    names: Collection[str]


@dataclass(frozen=True)
class ConfigureRobot:
    """Set what holds for a robot unless it states otherwise.

    Attributes:
        start: Its home. By default that is where it is when it first sets off.
        renewed: "range" or "capacity" among these words makes that limit whole again.
    """

    name: str
    profile: RobotProfile
    start: Pose | None = None
    renewed: Collection[str] = ()


@dataclass(frozen=True)
class ReportPose:
    """Say where a robot without a follower is.

    Attributes:
        is_periodic: The source also publishes while the robot is parked, so silence is a loss.
    """

    name: str
    pose: Pose
    is_periodic: bool = True


@dataclass(frozen=True)
class FinishSearch:
    """Answer a `SearchRequested` with what `propose(request)` returned."""

    request: PlanRequest
    proposal: Proposal | None


@dataclass(frozen=True)
class FailSearch:
    """Answer a `SearchRequested` with why `propose(request)` raised."""

    request: PlanRequest
    reason: str


Command = (
    SubmitTasks
    | SetTargets
    | AddTarget
    | PreloadTasks
    | CancelTasks
    | RetryTasks
    | HoldRobot
    | ReleaseRobot
    | SelectPlan
    | SetStations
    | SetPaused
    | Replan
    | Configure
    | SetMetric
    | SetSiteRules
    | SetZones
    | ListRobots
    | ConfigureRobot
    | ReportPose
    | RobotState
    | GrantProgress
    | FinishSearch
    | FailSearch
)
