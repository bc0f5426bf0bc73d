"""The follower's parameters as plain values. It needs no ROS, so launch files use it too."""

from dataclasses import dataclass
from typing import get_args

from cmrta_ros.common.settings import check_ranges, setting
from cmrta_ros.following.grants.margins import DIRECT_MARGIN, MIN_MARGIN, NAV2_MARGIN
from cmrta_ros.following.work import Operation
from cmrta_ros.model import InputError, Pose, checks
from cmrta_ros.model.limits import MIN_SPEED
from cmrta_ros.nodes.common.parameter_group import ParameterGroup, parse_pose
from cmrta_ros.protocol import EXTENSIONS

_DIRECT_SPEED = 0.5
_DEFAULT_MARGINS = {"direct": DIRECT_MARGIN, "nav2": NAV2_MARGIN}
_DAY = 86_400.0
_CHOICES = {"driver": ("nav2", "direct"), "pose_source": ("auto", "tf", "topics")}
_LOAD_OPERATIONS = frozenset({"pickup", "dropoff", "unload"})
_PAIRED_OPERATIONS = (("pickup", "dropoff"), ("dock", "undock"))


@dataclass(frozen=True, kw_only=True)
class FollowerSettings:
    """One field for each parameter."""

    robot: str = setting("", "the robot's name; empty is the last part of the namespace")
    allocator_namespace: str = setting("", "where the allocator runs; empty is one level up")
    driver: str = setting("nav2", "'nav2' sends goals, 'direct' steers cmd_vel")
    rate: float = setting(20.0, "steps a second", 1, 200)

    available: bool = setting(True, "false takes the robot out of the fleet")
    speed: float = setting(0.0, "metres per second; 0 states none, and 'direct' takes 0.5", 0, 1000)
    radius: float = setting(0.0, "metres that it fits in; 0 states none, and 0.2 is taken", 0, 100)
    capabilities: tuple[str, ...] = setting((), "what it can offer to a task; empty states none")
    capacity: float = setting(-1.0, "load it can take from when this is set; -1 states none", -1)
    full_capacity: float = setting(-1.0, "load it can take after unloading; -1 states none", -1)
    battery_topic: str = setting("battery_state", "a sensor_msgs/BatteryState topic")
    full_range: float = setting(0.0, "metres on a full battery; 0 ignores the battery", 0, 1e9)
    battery_reserve: float = setting(0.1, "share of a full battery that is never planned", 0, 1)
    battery_scale: float = setting(1.0, "the percentage of a full battery, as 1 or 100", 1, 1e6)
    charge_rate: float = setting(0.0, "metres gained a second at a charger; 0 states none", 0, 1e9)

    frame_id: str = setting("map", "the frame of the plans, as in the allocator")
    pose_source: str = setting("auto", "'tf', 'topics', or 'auto' for TF whenever it has the robot")
    base_frame: str = setting("base_link", "the robot's frame in TF")
    tf_topic: str = setting("tf", "the robot's TF tree, with '_static' added for its fixed part")
    pose_topic: str = setting("amcl_pose", "a geometry_msgs/PoseWithCovarianceStamped topic")
    odom_topic: str = setting("odom", "a nav_msgs/Odometry topic")
    start: tuple[str, ...] = setting((), "[x, y, yaw] where odometry begins, if not localized")
    pose_timeout: float = setting(3.0, "seconds after which TF or odometry is too old", 0.01, _DAY)

    work_action: str = setting("", "a cmrta_ros/PerformTask action; empty waits the service time")
    work_operations: tuple[str, ...] = setting((), "what work_action does besides plain tasks")
    work_timeout: float = setting(300.0, "seconds that work may overrun its service time", 0, _DAY)
    dock_action: str = setting("", "Nav2's DockRobot action; empty does not use Nav2 to dock")
    undock_action: str = setting("undock_robot", "with dock_action, Nav2's UndockRobot action")
    dock_type: str = setting("", "the dock plugin to undock by, if Nav2 has several")

    nav2_action: str = setting("navigate_to_pose", "the NavigateToPose action")
    behavior_tree: str = setting("", "the tree of each Nav2 goal; empty is Nav2's default")
    arrival_radius: float = setting(0.4, "metres within which Nav2's success counts", 0.001, 1000)
    goal_timeout: float = setting(120.0, "seconds that any Nav2 goal may take", 0.1, _DAY)
    goal_timeout_per_metre: float = setting(10.0, "and more seconds for each metre", 0, _DAY)
    feedback_timeout: float = setting(5.0, "seconds of silence that end a Nav2 goal", 0.1, _DAY)
    takeover_time: float = setting(30.0, "seconds left alone after a person's goal", 0, _DAY)
    make_way: bool = setting(True, "whether 'nav2' makes way for other robots")
    plan_topic: str = setting("plan", "a nav_msgs/Path topic with the path that Nav2 follows")

    traffic_margin: float = setting(0.0, "metres it may leave a grant by; 0 goes by driver", 0, 100)
    follow_path_action: str = setting("follow_path", "the FollowPath action that drives a grant")
    controller_id: str = setting("FollowPath", "the controller plugin of each FollowPath goal")
    goal_checker_id: str = setting("", "and its goal checker, if Nav2 has several")
    progress_checker_id: str = setting("", "and its progress checker, if Nav2 has several")

    cmd_vel_topic: str = setting("cmd_vel", "where 'direct' sends velocities")
    stamped_cmd_vel: bool = setting(False, "send TwistStamped even if somebody takes Twist")
    turn_speed: float = setting(1.5, "radians per second that it turns at most", 0.01, 100)
    stall_timeout: float = setting(15.0, "seconds without progress that end a drive", 0.1, _DAY)
    traffic_timeout: float = setting(90.0, "seconds held up by robots that fail a drive", 0.1, _DAY)
    obstacle_memory: float = setting(0.0, "seconds that a silent robot is avoided; 0 is for ever")

    def __post_init__(self) -> None:
        check_ranges(self)
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in choices:
                allowed = " or ".join(map(repr, choices))
                raise InputError(f"{name} must be {allowed}, not {getattr(self, name)!r}")
        checks.text(self.frame_id, "frame_id")
        checks.text(self.base_frame, "base_frame")
        self.start_pose()
        self._check_operations()
        if 0 <= self.full_capacity < self.capacity:
            full = f"its full_capacity of {self.full_capacity:g}"
            raise InputError(f"capacity is {self.capacity:g}, which is over {full}")
        if self.traffic_margin:
            checks.number(self.traffic_margin, "traffic_margin", least=MIN_MARGIN)
        if self.charge_rate:
            checks.number(self.charge_rate, "charge_rate", least=MIN_SPEED)

    @property
    def delegated_operations(self) -> list[Operation]:
        """What is sent to `work_action`."""
        return [name for name in get_args(Operation) if name in ("task", *self.work_operations)]

    @property
    def understands(self) -> frozenset[str]:
        """As in RobotState. A work server must not be sent what it would take for a plain task."""
        unknown = _LOAD_OPERATIONS.difference(self.work_operations)
        return EXTENSIONS - unknown if self.work_action else EXTENSIONS

    @property
    def stated_speed(self) -> float:
        """The metres per second that the robot tells the allocator, or 0 for none."""
        return self.speed or (_DIRECT_SPEED if self.driver == "direct" else 0.0)

    @property
    def margin(self) -> float:
        """The metres by which the robot may leave a granted path."""
        return self.traffic_margin or _DEFAULT_MARGINS[self.driver]

    def start_pose(self) -> Pose | None:
        return parse_pose(self.start, "start")

    def capacity_after(self, load: float, *, has_unloaded: bool) -> float | None:
        """Return the room that is left with `load` taken on, or None if no capacity is stated."""
        was_empty = self.full_capacity >= 0 and (has_unloaded or self.capacity < 0)
        room = self.full_capacity if was_empty else self.capacity
        return max(0.0, room - load) if room >= 0 else None

    def _check_operations(self) -> None:
        named = set(self.work_operations)
        if unknown := sorted(named.difference(get_args(Operation))):
            allowed = ", ".join(get_args(Operation))
            raise InputError(f"work_operations has {unknown[0]!r}, which is none of {allowed}")
        if named and not self.work_action:
            raise InputError("work_operations needs a work_action")
        for first, second in _PAIRED_OPERATIONS:
            if (first in named) != (second in named):
                raise InputError(f"work_operations must have both {first} and {second}, or neither")
        if "dock" in named and self.dock_action:
            raise InputError("work_operations has dock, and dock_action is set: choose one")


FOLLOWER = ParameterGroup(
    FollowerSettings,
    mutable=(
        "available",
        "capabilities",
        "capacity",
        "full_capacity",
        "charge_rate",
        "full_range",
        "battery_reserve",
        "battery_scale",
    ),
)
