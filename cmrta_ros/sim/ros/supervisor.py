"""The node that runs a simulated mission: it sends the map and the tasks, and sees the truth."""

from collections.abc import Callable
from functools import partial

from nav_msgs.msg import OccupancyGrid, Odometry
from rclpy.clock import Clock, ClockType
from std_msgs.msg import Empty, Header

from cmrta_ros import msg
from cmrta_ros.nodes.common.conversions.geometry import pose_from_message, seconds_from_message
from cmrta_ros.nodes.common.conversions.maps import map_to_message
from cmrta_ros.nodes.common.subscriptions import LATCHED, Subscriptions
from cmrta_ros.sim.gazebo.bases import Bases
from cmrta_ros.sim.referee import Referee, Verdict
from cmrta_ros.sim.ros import power_cut
from cmrta_ros.sim.ros.monitor import MissionMonitor
from cmrta_ros.sim.ros.options import DemoOptions

_TURN_SECONDS = 0.02
# Simulated seconds that must pass quietly at the end: routes and states come on separate topics.
_CALM_SECONDS = 1.0


class Supervisor(MissionMonitor):
    """Its times are on the simulated clock, which it reads off the true poses.

    Attributes:
        began: When the first plan was made.
        done: By robot, when it reported each of its tasks done.
        stopped_at: When the power of `options.stop_robot` was cut.
    """

    def __init__(
        self, options: DemoOptions, *, in_gazebo: bool, say: Callable[[str], object]
    ) -> None:
        problem = options.problem
        super().__init__(problem)
        self.referee = Referee(problem)
        self.began = 0.0
        self.done: dict[str, dict[str, float]] = {robot.name: {} for robot in problem.robots}
        self.stopped_at: float | None = None
        self._options = options
        self._say = say
        self._busy_at = 0.0
        self._inputs = Subscriptions(self)
        for robot in self.done:
            topic, see = f"{robot}/{options.truth_topic}", partial(self._see, robot)
            self._inputs.subscribe(Odometry, topic, see, depth=200, is_stream=True)
        self._bases = Bases(self, self._inputs, options) if in_gazebo else None
        if options.stop_robot:
            self._cut = self.create_publisher(Empty, f"{options.stop_robot}/{power_cut.TOPIC}", 1)
        if self.referee.walls:
            floor = map_to_message(self.referee.walls.map, Header(frame_id="map"))
            self.create_publisher(OccupancyGrid, "map", LATCHED).publish(floor)
        wall = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(_TURN_SECONDS, self._turn, clock=wall)
        self.create_timer(0.5, self._inputs.match_publishers, clock=wall)

    @property
    def is_over(self) -> bool:
        return self.first_front is not None and self.referee.now - self._busy_at > _CALM_SECONDS

    def verdict(self) -> Verdict | None:
        """Return the verdict so far, or None before the first plan."""
        if self.first_front is None:
            return None
        return self.referee.verdict(self.first_front.pick(), self.began, self.done)

    def _may_send(self) -> bool:
        is_seen = all(self.referee.sightings.values())
        # The first plan would have the robots drive blind until their map has come.
        return is_seen and self.count_subscribers("planning_map") >= self._followers_with_maps

    @property
    def _followers_with_maps(self) -> int:
        return len(self.done) if self._bases and self._options.driver == "direct" else 0

    def _is_out(self, robot: str) -> bool:
        return robot == self._options.stop_robot and self.stopped_at is not None

    def _see(self, robot: str, odometry: Odometry) -> None:
        state = self._states.get(robot)
        wants_to_drive = bool(state and state.activity == state.DRIVING and not self._is_out(robot))
        time, pose = (
            seconds_from_message(odometry.header.stamp),
            pose_from_message(odometry.pose.pose),
        )
        self.referee.see(robot, time, pose, wants_to_drive=wants_to_drive)

    def _take_front(self, front: msg.ParetoFront) -> None:
        if self.first_front is None:
            self.began = seconds_from_message(front.header.stamp)
        super()._take_front(front)

    def _turn(self) -> None:
        self._inputs.deliver()
        now = self.referee.now
        if self._bases:
            self._bases.stop_the_uncommanded(now)
        if not (self.first_front and self.is_finished):
            self._busy_at = now
        for robot, tasks in self.visits.items():
            for task in (task for task in tasks if task not in self.done[robot]):
                self.done[robot][task] = now
                self._say(f"{sum(map(len, self.done.values())):4}  {robot} did {task}")
        if self._options.stop_robot and self.stopped_at is None:
            self._consider_cut(self._options.stop_robot)

    def _consider_cut(self, robot: str) -> None:
        if self.first_front is None:
            return
        done = {task for tasks in self.done.values() for task in tasks}
        left = sum(task.robot == robot and task.id not in done for task in self.status.tasks)
        plan = self.first_front.pick()
        if left and power_cut.is_time_to_cut(
            robot, self._problem, plan, self.referee, self.began, done
        ):
            self._cut.publish(Empty())
            self.stopped_at = self.referee.now
            self._say(f"      {robot} lost its power, with {left} of its tasks to go")
