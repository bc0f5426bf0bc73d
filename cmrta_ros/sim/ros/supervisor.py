"""The node that runs a scenario: it sends the map, the tasks and the faults, and keeps a log."""

from collections import Counter
from collections.abc import Callable
from functools import partial

from nav_msgs.msg import OccupancyGrid, Odometry
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Empty, Header

from cmrta_ros import msg
from cmrta_ros.maps import MapMetric
from cmrta_ros.model import Point, Robot
from cmrta_ros.nodes.common.conversions.geometry import (
    points_from_message,
    pose_from_message,
    seconds_from_message,
)
from cmrta_ros.nodes.common.conversions.jobs import job_to_message
from cmrta_ros.nodes.common.conversions.maps import map_to_message
from cmrta_ros.nodes.common.conversions.robot_state import robot_state_from_message
from cmrta_ros.nodes.common.subscriptions import LATCHED, Subscriptions
from cmrta_ros.protocol import GRANTS
from cmrta_ros.sim.gazebo.bases import Bases
from cmrta_ros.sim.gazebo.batteries import GazeboBattery
from cmrta_ros.sim.headless import Completion, Scenario, TaskResult
from cmrta_ros.sim.headless.result import Ending
from cmrta_ros.sim.headless.stopping import rest_needed
from cmrta_ros.sim.ros import battery_topic, power_cut
from cmrta_ros.sim.ros.ground_truth import GroundTruth, MissionLog
from cmrta_ros.sim.ros.monitor import MissionMonitor
from cmrta_ros.sim.ros.options import DemoOptions

_TICK_SECONDS = 0.02
# Simulated seconds that must pass quietly at the end: routes and states come on separate topics.
_SETTLE_SECONDS = 1.0
# Simulated seconds beyond twice the fleet's planned time. Followers give up long before.
_OVERTIME = 600.0


class Supervisor(Node):
    """Reads the simulated clock off the true poses. `say` gets a line for each thing that happens.

    The mission starts with the answer to its first tasks, or else when the fleet is ready. With a
    window or a deadline it starts as they are sent, since they carry times on the clock.

    Attributes:
        start: The clock at the start of the mission, or None before it.
        deaths: By robot, the second of the mission at which its power was cut.
    """

    def __init__(
        self, options: DemoOptions, *, in_gazebo: bool, say: Callable[[str], object]
    ) -> None:
        super().__init__("supervisor")
        scenario, problem = options.scenario, options.problem
        self.truth = GroundTruth(scenario)
        self.monitor = MissionMonitor(self, problem)
        self.start: float | None = None
        self.deaths: dict[str, float] = {}
        self._options, self._scenario, self._say = options, scenario, say
        self._ids = {task.id for task in problem.tasks}
        self._jobs = [scenario.job_of(task) for task in problem.tasks]
        self._released: dict[str, float] = {}
        self._completions: dict[str, list[Completion]] = {r.name: [] for r in problem.robots}
        self._times_done: Counter[str] = Counter()
        self._busy_at = self._progress_at = 0.0
        self._last_opening = _last_opening(scenario)
        self._recharge_time = sum(map(_recharge_time, problem.robots))
        self._inputs = Subscriptions(self)
        for robot in self._completions:
            topic, record = f"{robot}/{options.truth_topic}", partial(self._record_pose, robot)
            self._inputs.subscribe(Odometry, topic, record, depth=200, is_stream=True)
        self._bases = Bases(self, self._inputs, options) if in_gazebo else None
        self._batteries: dict[str, GazeboBattery] = {}
        for each in (robot for robot in problem.robots if robot.charges):
            topic, record = f"{each.name}/{battery_topic.TOPIC}", partial(self._record_charge, each)
            self._inputs.subscribe(BatteryState, topic, record, depth=200, is_stream=True)
            if in_gazebo:
                self._batteries[each.name] = GazeboBattery(self, each, scenario)
        self._job_publisher = self.create_publisher(msg.JobArray, "jobs", LATCHED)
        self._power_cuts = {
            robot: self.create_publisher(Empty, f"{robot}/{power_cut.TOPIC}", 1)
            for robot in options.killable_robots
        }
        self._granted: tuple[Point, ...] = ()
        self._confirmed: set[str] = set()
        self._inputs.subscribe(
            msg.GrantProgress, "grant_progress", self._record_progress, depth=200
        )
        if options.stop_robot:
            self._inputs.subscribe(msg.Grant, f"{options.stop_robot}/grant", self._record_grant)
        if isinstance(problem.metric, MapMetric):
            floor = map_to_message(problem.metric.map, Header(frame_id="map"))
            self.create_publisher(OccupancyGrid, "map", LATCHED).publish(floor)
        wall = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(_TICK_SECONDS, self._tick, clock=wall)
        self.create_timer(0.5, self._inputs.match_publishers, clock=wall)

    def ending(self) -> Ending | None:
        """Return why the mission is over, or None while it is not."""
        if self.start is None:
            return None
        now, duration = self.truth.now - self.start, self._scenario.duration
        if duration is not None:
            return "duration" if now >= duration else None
        # On a busy machine, a fast clock can gain all that time before the first tick.
        has_rested = now - self._busy_at > _SETTLE_SECONDS + rest_needed(self._scenario)
        if has_rested and self._is_at_rest():
            return "one_round" if self._scenario.repeat_after else "finished"
        front = self.monitor.first_front
        planned = (front.pick().total if front else 0.0) + self._recharge_time
        is_overdue = now > max(self._progress_at, self._last_opening) + 2 * planned + _OVERTIME
        # Whoever has a window may keep the fleet busy.
        return "stuck" if is_overdue and not self._options.is_watched else None

    def log(self, ending: Ending) -> MissionLog:
        """Return what has been reported of the mission, which must have started."""
        tasks = []
        for task in self._scenario.problem.tasks:
            status = self.monitor.tasks.get(task.id) or msg.TaskStatus(state=msg.TaskStatus.PENDING)
            released = self._released.get(task.id)
            tasks.append(
                TaskResult(task.id, status.state, status.robot, released, (), status.reason)
            )
        return MissionLog(
            start=self.start or 0.0,
            ending=ending,
            first_front=self.monitor.first_front,
            tasks=tasks,
            completions=self._completions,
            deaths=self.deaths,
            stays={robot: list(log.stays()) for robot, log in self.monitor.activities.items()},
            alerts=self.monitor.alerts,
            first_estimate=self.monitor.first_estimate,
            waits=self.monitor.waits.waits(self.start or 0.0),
            parking_places=self.monitor.parking_places,
        )

    def _record_pose(self, robot: str, odometry: Odometry) -> None:
        state = self.monitor.states.get(robot)
        activity = state.activity if state and robot not in self.deaths else ""
        time, pose = (
            seconds_from_message(odometry.header.stamp),
            pose_from_message(odometry.pose.pose),
        )
        self.truth.record(robot, time, pose, has_goal=activity in ("driving", "waiting"))
        if battery := self._batteries.get(robot):
            battery.update(time, pose.position, is_docked=activity == "charging")

    def _record_grant(self, grant: msg.Grant) -> None:
        self._granted = points_from_message(grant.points)

    def _record_progress(self, progress: msg.GrantProgress) -> None:
        if progress.grant_session:
            self._confirmed.add(progress.robot)

    def _record_charge(self, robot: Robot, battery: BatteryState) -> None:
        time = seconds_from_message(battery.header.stamp)
        self.truth.record_range(robot.name, time, battery.percentage * robot.full_range)

    def _tick(self) -> None:
        self._inputs.deliver()
        if self._bases:
            self._bases.stop_timed_out(self.truth.now)
        if self.start is None:
            self._try_to_start()
            return
        now = self.truth.now - self.start
        self._release_tasks(now)
        self._record_completions(self.start)
        self._inject_faults(now)
        if not self._is_at_rest():
            self._busy_at = now

    def _is_at_rest(self) -> bool:
        is_idle = bool(self._scenario.repeat_after) or self.monitor.is_fleet_idle(self.deaths)
        return is_idle and self.monitor.are_tasks_settled()

    def _try_to_start(self) -> None:
        monitor = self.monitor
        if not (self._released or self._is_fleet_ready()):
            return
        self._inputs.unsubscribe("grant_progress")
        if any(job.has_times for job in self._jobs):
            self.start = self.truth.now
            return
        self._release_tasks(0.0)
        states = (task.state for task in monitor.tasks.values())
        if monitor.first_front:
            self.start = monitor.first_front_time
        elif self._released.keys() <= monitor.tasks.keys() and all(
            state == msg.TaskStatus.UNASSIGNED for state in states
        ):
            self.start = self.truth.now

    def _is_fleet_ready(self) -> bool:
        robots = len(self._completions)
        # Gazebo's followers get the map from a topic, and would drive blind until it has come.
        needs_map = self._bases and self._options.driver == "direct" and self._scenario.walls
        return (
            min(self.monitor.robots_present, len(self.monitor.states)) == robots
            and all(self.truth.samples.values())
            and self._job_publisher.get_subscription_count() > 0
            and (not needs_map or self._count_map_readers() >= robots)
            and all(map(self._is_ready_for_traffic, self.monitor.states.values()))
        )

    def _count_map_readers(self) -> int:
        readers = self.get_subscriptions_info_by_topic(self.resolve_topic_name("planning_map"))
        return sum(reader.node_name != "console" for reader in readers)

    def _is_ready_for_traffic(self, state: msg.RobotState) -> bool:
        """A plan allows for a robot's traffic only once it has confirmed its first recall."""
        if not self._scenario.is_coordinated or state.name in self._confirmed:
            return True
        return GRANTS not in robot_state_from_message(state).understands

    def _release_tasks(self, now: float) -> None:
        scenario = self._scenario
        due = [job for job in self._jobs if scenario.release.get(job.task.id, 0) <= now]
        if len(due) > len(self._released):
            self._released = {job.task.id: scenario.release.get(job.task.id, 0.0) for job in due}
            # The topic keeps only its last message, so each has all tasks so far.
            jobs = [job_to_message(job.delayed(self.start or 0.0)) for job in due]
            self._job_publisher.publish(msg.JobArray(header=Header(frame_id="map"), jobs=jobs))

    def _record_completions(self, start: float) -> None:
        """Take in the monitor's new completions, in seconds from the mission's `start`."""
        for task, robot, time in self.monitor.done[self._times_done.total() :]:
            if not self._times_done[task]:
                self._progress_at = time - start
            self._times_done[task] += 1
            # A target that somebody has clicked is no part of the result.
            if task in self._ids and robot in self._completions:
                self._completions[robot].append(Completion(task, time - start))
            self._say(f"{self._times_done.total():4}  {robot} did {task}")

    def _inject_faults(self, now: float) -> None:
        for fault in self._scenario.faults:
            if fault.at <= now and fault.robot not in self.deaths:
                self._cut_power(fault.robot, now)
        robot, front = self._options.stop_robot, self.monitor.first_front
        if robot and robot not in self.deaths and front and self._count_open_tasks(robot):
            sample, done = self.truth.samples[robot][-1], set(self._times_done)
            place, plan, granted = (sample.x, sample.y), front.pick(), self._granted
            if power_cut.is_time_to_cut(robot, place, now, self._scenario, plan, done, granted):
                self._cut_power(robot, now)

    def _cut_power(self, robot: str, now: float) -> None:
        self._power_cuts[robot].publish(Empty())
        self.deaths[robot] = now
        left = self._count_open_tasks(robot)
        self._say(f"      {robot} lost its power, with {left} of its tasks to go")

    def _count_open_tasks(self, robot: str) -> int:
        states = (task.state for task in self.monitor.tasks.values() if task.robot == robot)
        return sum(state in (msg.TaskStatus.ASSIGNED, msg.TaskStatus.ACTIVE) for state in states)


def _last_opening(scenario: Scenario) -> float:
    """Return the last second at which a task is released or a window opens."""
    stops = (stop for task in scenario.problem.tasks for stop in (task, task.dropoff) if stop)
    return max([0.0, *scenario.release.values(), *(stop.earliest for stop in stops)])


def _recharge_time(robot: Robot) -> float:
    """Return the seconds in which an empty battery fills, or 0 if the robot does not charge."""
    return robot.full_range / robot.charge_rate if robot.full_range and robot.charge_rate else 0.0
