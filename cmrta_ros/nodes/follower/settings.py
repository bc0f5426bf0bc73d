"""The follower's parameters as plain values. It needs no ROS, so launch files use it too."""

from dataclasses import dataclass

from cmrta_ros.common.settings import check_ranges, setting
from cmrta_ros.model import InputError, Pose, checks
from cmrta_ros.nodes.common.parameter_group import ParameterGroup, parse_pose

_DIRECT_SPEED = 0.5
_DAY = 86_400.0
_CHOICES = {"driver": ("nav2", "direct"), "pose_source": ("auto", "tf", "topics")}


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
    battery_topic: str = setting("battery_state", "a sensor_msgs/BatteryState topic")
    full_range: float = setting(0.0, "metres on a full battery; 0 ignores the battery", 0, 1e9)
    battery_reserve: float = setting(0.1, "share of a full battery that is never planned", 0, 1)
    battery_scale: float = setting(1.0, "the percentage of a full battery, as 1 or 100", 1, 1e6)

    frame_id: str = setting("map", "the frame of the plans, as in the allocator")
    pose_source: str = setting("auto", "'tf', 'topics', or 'auto' for TF whenever it has the robot")
    base_frame: str = setting("base_link", "the robot's frame in TF")
    tf_topic: str = setting("tf", "the robot's TF tree, with '_static' added for its fixed part")
    pose_topic: str = setting("amcl_pose", "a geometry_msgs/PoseWithCovarianceStamped topic")
    odom_topic: str = setting("odom", "a nav_msgs/Odometry topic")
    start: tuple[str, ...] = setting((), "[x, y, yaw] where odometry begins, if not localized")
    pose_timeout: float = setting(3.0, "seconds after which TF or odometry is too old", 0.01, _DAY)

    work_action: str = setting("", "a cmrta_ros/PerformTask action; empty waits the service time")
    work_timeout: float = setting(300.0, "seconds that work may overrun its service time", 0, _DAY)

    nav2_action: str = setting("navigate_to_pose", "the NavigateToPose action")
    behavior_tree: str = setting("", "the tree of each Nav2 goal; empty is Nav2's default")
    arrival_radius: float = setting(0.4, "metres within which Nav2's success counts", 0.001, 1000)
    goal_timeout: float = setting(120.0, "seconds that any Nav2 goal may take", 0.1, _DAY)
    goal_timeout_per_metre: float = setting(10.0, "and more seconds for each metre", 0, _DAY)
    feedback_timeout: float = setting(5.0, "seconds of silence that end a Nav2 goal", 0.1, _DAY)
    takeover_time: float = setting(30.0, "seconds left alone after a person's goal", 0, _DAY)
    make_way: bool = setting(True, "whether 'nav2' makes way for other robots")
    plan_topic: str = setting("plan", "a nav_msgs/Path topic with the path that Nav2 follows")

    cmd_vel_topic: str = setting("cmd_vel", "where 'direct' sends velocities")
    stamped_cmd_vel: bool = setting(False, "send TwistStamped even if somebody takes Twist")
    turn_speed: float = setting(1.5, "radians per second that 'direct' turns at most", 0.01, 100)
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

    @property
    def stated_speed(self) -> float:
        """The metres per second that the robot tells the allocator, or 0 for none."""
        return self.speed or (_DIRECT_SPEED if self.driver == "direct" else 0.0)

    def start_pose(self) -> Pose | None:
        return parse_pose(self.start, "start")


FOLLOWER = ParameterGroup(
    FollowerSettings,
    mutable=(
        "available",
        "capabilities",
        "capacity",
        "full_range",
        "battery_reserve",
        "battery_scale",
    ),
)
