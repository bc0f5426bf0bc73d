"""A real allocator process, and a node that plays its robots and its operator."""

import os
import random
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import cmrta_ros.msg as msg
import rclpy
from cmrta_ros.srv import CancelTasks
from nav_msgs.msg import OccupancyGrid
from rclpy.executors import SingleThreadedExecutor
from std_msgs.msg import Header
from std_srvs.srv import Trigger

from benchmarks.common import RESULTS, resident_megabytes
from cmrta_ros.maps import OccupancyMap
from cmrta_ros.model import Dropoff, Point, Pose, Task
from cmrta_ros.nodes.common.conversions.geometry import pose_to_message
from cmrta_ros.nodes.common.conversions.jobs import job_to_message
from cmrta_ros.nodes.common.conversions.maps import map_to_message
from cmrta_ros.nodes.common.conversions.robot_state import robot_state_to_message
from cmrta_ros.nodes.common.subscriptions import LATCHED
from cmrta_ros.protocol import EXTENSIONS, Job, RobotProfile, RobotState

FLOOR_METRES = 100.0
# A battery is about as large as a robot's share of 200 deliveries, so most routes need a charge.
_CARRIER = RobotProfile(capacity=3, full_range=1500.0, charge_rate=4.0)
_HANDLING_SECONDS = 10.0
_LEAD_SECONDS = (600.0, 2400.0)
_REPORT_SECONDS = 0.1
_TIMEOUT_SECONDS = 120.0


class NodeHarness:
    """While it waits, each of `robots` reports ten times a second.

    Attributes:
        latest: The latest message of each topic that is listened to, and when it came.
        longest_pause: The most seconds by which this node itself failed to report.
        points: Where the next robots and tasks are. By default, anywhere on an open floor.
    """

    def __init__(self, node: Any, process: subprocess.Popen[bytes], log: Path) -> None:
        self.robots: dict[str, Any] = {}
        self.latest: dict[str, tuple[Any, float]] = {}
        self.longest_pause = 0.0
        self._node = node
        self._process = process
        self._log = log
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(node)
        self._rng = random.Random(0)
        self.points = iter(self._random_point, None)
        self._task_count = 0
        self._reported_at = time.monotonic()
        self._states = node.create_publisher(msg.RobotState, "robot_states", 1000)
        self._tasks = node.create_publisher(msg.TaskArray, "tasks", LATCHED)
        self._jobs = node.create_publisher(msg.JobArray, "jobs", LATCHED)
        self._cancel = node.create_client(CancelTasks, "cancel_tasks")
        self._map = node.create_publisher(OccupancyGrid, "map", LATCHED)

    def subscribe(self, topic: str, kind: type, callback: Callable[[Any], object]) -> None:
        self._node.create_subscription(kind, topic, callback, 100)

    def repeat(self, seconds: float, callback: Callable[[], object]) -> None:
        self._node.create_timer(seconds, callback)

    def publish_map(self, grid: OccupancyMap) -> None:
        self._map.publish(map_to_message(grid, Header(frame_id="map")))

    def listen(self, topic: str, kind: type) -> None:
        def keep(message: Any) -> None:
            self.latest[topic] = (message, time.time())

        self.latest[topic] = (kind(), 0.0)
        self._node.create_subscription(kind, topic, keep, LATCHED)

    @property
    def plan(self) -> Any:
        return self.latest["allocation"][0]

    def add_robots(self, count: int) -> None:
        for name in (f"robot{number}" for number in range(count)):
            self.robots[name] = msg.RobotState(name=name, pose=self._random_pose())

    def add_carriers(self, count: int) -> None:
        """Add robots that deliver and charge, with batteries that are partly used."""
        for name in (f"robot{number}" for number in range(count)):
            state = RobotState(
                name,
                Pose(*self._random_point()),
                profile=_CARRIER,
                follows_route=True,
                understands=EXTENSIONS,
                state_of_charge=self._rng.uniform(0.3, 1.0),
            )
            self.robots[name] = robot_state_to_message(state, Header())

    def add_deliveries(self, count: int) -> list[str]:
        ids = self._new_ids(count)
        tasks = [
            Task(
                task,
                *self._random_point(),
                load=1,
                service_time=_HANDLING_SECONDS,
                dropoff=Dropoff(*self._random_point(), service_time=_HANDLING_SECONDS),
                deadline=time.time() + self._rng.uniform(*_LEAD_SECONDS),
            )
            for task in ids
        ]
        self._jobs.publish(msg.JobArray(jobs=[job_to_message(Job(task)) for task in tasks]))
        return ids

    def cancel(self, task: str) -> None:
        self._call(self._cancel, CancelTasks.Request(ids=[task]))

    def answer_seconds(self) -> float:
        """Return how long a service takes to refuse a request."""
        began = time.monotonic()
        self.cancel("no such task")
        return time.monotonic() - began

    def pause(self) -> None:
        self._call(self._node.create_client(Trigger, "pause"), Trigger.Request())

    def add_tasks(self, count: int) -> list[str]:
        ids = self._new_ids(count)
        self._tasks.publish(
            msg.TaskArray(tasks=[msg.Task(id=i, pose=self._random_pose()) for i in ids])
        )
        return ids

    def wait(self, condition: Callable[[], object]) -> None:
        deadline = time.monotonic() + _TIMEOUT_SECONDS
        while not condition():
            now = time.monotonic()
            if now > deadline:
                sys.exit(f"the allocator did not answer; see {self._log}")
            if now - self._reported_at >= _REPORT_SECONDS:
                self.longest_pause = max(self.longest_pause, now - self._reported_at)
                self._reported_at = now
                for state in self.robots.values():
                    self._states.publish(state)
            self._executor.spin_once(timeout_sec=0.005)

    def idle(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        self.wait(lambda: time.monotonic() > until)

    def losses(self) -> int:
        return self._log.read_text().count(" is lost")

    def plans(self) -> int:
        return self._log.read_text().count(" unassigned; total")

    def processor_seconds(self) -> float:
        fields = Path(f"/proc/{self._process.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def megabytes(self) -> float:
        return resident_megabytes(self._process.pid)

    def _call(self, client: Any, request: Any) -> None:
        self.wait(client.service_is_ready)
        self.wait(client.call_async(request).done)

    def _new_ids(self, count: int) -> list[str]:
        self._task_count += count
        return [str(number) for number in range(self._task_count - count, self._task_count)]

    def _random_point(self) -> Point:
        return self._rng.uniform(0, FLOOR_METRES), self._rng.uniform(0, FLOOR_METRES)

    def _random_pose(self) -> Any:
        return pose_to_message(Pose(*next(self.points)))


@contextmanager
def running(name: str, *, reads_plans: bool = True, **parameters: object) -> Iterator[NodeHarness]:
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    namespace = f"/{name}_{os.getpid()}"
    command = [sys.executable, "-m", "cmrta_ros.nodes.allocator", "--ros-args"]
    command += ["--disable-external-lib-logs", "-r", f"__ns:={namespace}"]
    for parameter, value in parameters.items():
        command += ["-p", f"{parameter}:={value}"]
    RESULTS.mkdir(exist_ok=True)
    log = RESULTS / f"{name}.log"
    with log.open("wb") as output, subprocess.Popen(command, stderr=output) as process:
        try:
            rclpy.init(args=[])
            harness = NodeHarness(rclpy.create_node("harness", namespace=namespace), process, log)
            if reads_plans:
                harness.listen("allocation", msg.Allocation)
            yield harness
        finally:
            process.send_signal(signal.SIGINT)
            rclpy.try_shutdown()
