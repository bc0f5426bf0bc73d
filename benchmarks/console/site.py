"""A real allocator and console, with a fleet that works and a stream of tasks that replaces it."""

import itertools
import math
import os
import random
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import rclpy
from nav_msgs.msg import OccupancyGrid
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Header

from cmrta_ros import msg
from cmrta_ros.maps import OccupancyMap
from cmrta_ros.model import Point, Pose
from cmrta_ros.nodes.common.conversions.geometry import pose_to_message
from cmrta_ros.nodes.common.conversions.maps import map_to_message
from cmrta_ros.nodes.common.subscriptions import LATCHED
from cmrta_ros.nodes.console.settings import ADDRESS_LINE
from cmrta_ros.nodes.console.subscriptions import Budget, BudgetedSubscriptions
from cmrta_ros.sim.ros.process import ChildProcess
from cmrta_ros.sim.ros.programs import node_command

_HALL_METRES = (160, 100)
_RESOLUTION = 0.1
_SPEED = 0.3
# As often as a follower reports.
_STEP_SECONDS = 0.2
_REFILL_SECONDS = 5.0
_KEPT = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Fleet:
    """Robots without followers, which drive straight to their tasks in an open hall.

    Attributes:
        done: How many tasks they have reached.
        standing: A robot that does not drive.
        has_stopped: `run` has ended.
    """

    def __init__(self, namespace: str, robots: int, tasks: int) -> None:
        self.done = 0
        self.standing = ""
        self.has_stopped = False
        self._stepped_at = time.monotonic()
        self._longest_pause = 0.0
        self._wanted = tasks
        self._rng = random.Random(0)
        self._numbers = itertools.count(1)
        self._poses = {f"robot{n}": Pose(*self._point(), 0.0) for n in range(1, robots + 1)}
        self._tasks: dict[str, Point] = {}
        self._orders: dict[str, list[str]] = {}
        self._lock = threading.Lock()
        node = self._node = rclpy.create_node("fleet", namespace=namespace)
        self._states = node.create_publisher(msg.RobotState, "robot_states", 1000)
        self._submissions = node.create_publisher(msg.TaskArray, "tasks", _KEPT)
        self._topics = BudgetedSubscriptions(node)
        self._topics.subscribe(msg.Allocation, "allocation", self._on_plan, LATCHED, Budget(1))
        cells = np.zeros([round(metres / _RESOLUTION) - 6 for metres in _HALL_METRES[::-1]])
        hall = OccupancyMap(np.pad(cells, 3, constant_values=100).astype(np.int8), _RESOLUTION)
        node.create_publisher(OccupancyGrid, "map", LATCHED).publish(map_to_message(hall, Header()))

    def run(self, stop: threading.Event) -> None:
        try:
            self._run(stop)
        finally:
            self.has_stopped = True

    def take_longest_pause(self) -> float:
        """Return the most seconds without a report of the robots, since the last call."""
        with self._lock:
            longest, self._longest_pause = self._longest_pause, 0.0
            return max(longest, time.monotonic() - self._stepped_at)

    def _run(self, stop: threading.Event) -> None:
        refill_at = 0.0
        while not stop.wait(_STEP_SECONDS - time.monotonic() % _STEP_SECONDS):
            self._topics.deliver()
            with self._lock:
                for name in self._poses:
                    if name != self.standing:
                        self._drive(name)
                    self._report(name)
                now = time.monotonic()
                self._longest_pause = max(self._longest_pause, now - self._stepped_at)
                self._stepped_at = now
            if time.monotonic() > refill_at:
                refill_at = time.monotonic() + _REFILL_SECONDS
                self.add_tasks([self.new_id() for _ in range(self._wanted - len(self._tasks))])

    def new_id(self) -> str:
        return f"task-{next(self._numbers)}"

    def add_tasks(self, ids: list[str]) -> None:
        new = {name: self._point() for name in ids}
        self._tasks |= new
        tasks = [msg.Task(id=name, pose=pose_to_message(Pose(*at))) for name, at in new.items()]
        self._submissions.publish(msg.TaskArray(header=Header(frame_id="map"), tasks=tasks))

    def forget(self, task: str) -> None:
        with self._lock:
            self._tasks.pop(task, None)

    def move(self, robot: str, point: Point) -> None:
        """Put a robot somewhere else, and have it say so at once."""
        with self._lock:
            self._poses[robot] = Pose(*point, 0.0)
            self._report(robot)

    def position(self, robot: str) -> Point:
        return self._poses[robot].position

    def _on_plan(self, plan: msg.Allocation) -> None:
        self._orders = {route.robot: list(route.task_ids) for route in plan.routes}

    def _drive(self, name: str) -> None:
        if not (task := next((t for t in self._orders.get(name, ()) if t in self._tasks), None)):
            return
        pose, (x, y), step = self._poses[name], self._tasks[task], _SPEED * _STEP_SECONDS
        yaw = math.atan2(y - pose.y, x - pose.x)
        self._poses[name] = Pose(pose.x + step * math.cos(yaw), pose.y + step * math.sin(yaw), yaw)
        if math.dist(pose.position, (x, y)) < step:
            del self._tasks[task]
            self.done += 1

    def _report(self, name: str) -> None:
        pose = pose_to_message(self._poses[name])
        self._states.publish(msg.RobotState(name=name, pose=pose, activity="driving"))

    def _point(self) -> Point:
        width, height = _HALL_METRES
        return self._rng.uniform(3, width - 3), self._rng.uniform(3, height - 3)


class Site:
    """What a measurement needs. `address` has the token."""

    def __init__(self, fleet: Fleet, allocator: ChildProcess, console: ChildProcess) -> None:
        self.fleet = fleet
        self._nodes = {"allocator": allocator, "console": console}
        self.console_pid = console.pid
        while ADDRESS_LINE not in (output := console.output()):
            if console.has_ended:
                sys.exit(output)
            time.sleep(0.1)
        self.address = output.partition(ADDRESS_LINE)[2].split()[0]

    def check_running(self, max_pause: float) -> None:
        """Exit if a node or the fleet has stopped, since an idle site flatters every figure."""
        for name, node in self._nodes.items():
            if node.has_ended:
                sys.exit(f"the run is void: the {name} has ended\n{node.output()[-2000:]}")
        if self.fleet.has_stopped:
            sys.exit("the run is void: the fleet has stopped")
        if (pause := self.fleet.take_longest_pause()) > max_pause:
            sys.exit(f"the run is void: the fleet stood still for {pause:.1f} s")

    def console_seconds(self) -> float:
        """Return the processor time of all the console's threads so far."""
        fields = Path(f"/proc/{self.console_pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


@contextmanager
def running(robots: int, tasks: int) -> Iterator[Site]:
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    namespace = f"console_{os.getpid()}"
    with ExitStack() as stack:

        def start(node: str, **parameters: object) -> ChildProcess:
            command = node_command(f"cmrta_ros.nodes.{node}", parameters, namespace)
            return stack.enter_context(ChildProcess(command))

        allocator = start("allocator", speed=_SPEED, threads=1, return_to_start=False)
        console = start("console", port=0)
        rclpy.init(args=[])
        stack.callback(rclpy.try_shutdown)
        fleet, stop = Fleet(namespace, robots, tasks), threading.Event()
        thread = threading.Thread(target=fleet.run, args=[stop])
        thread.start()
        stack.callback(thread.join)
        stack.callback(stop.set)
        yield Site(fleet, allocator, console)
