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
from rclpy.executors import SingleThreadedExecutor

from benchmarks.common import RESULTS, resident_megabytes
from cmrta_ros.model import Pose
from cmrta_ros.nodes.common.conversions.geometry import pose_to_message
from cmrta_ros.nodes.common.subscriptions import LATCHED

FLOOR_METRES = 100.0
_REPORT_SECONDS = 0.1
_TIMEOUT_SECONDS = 120.0


class NodeHarness:
    """While it waits, each of `robots` reports ten times a second.

    Attributes:
        latest: The latest message of each topic that is listened to, and when it came.
        longest_pause: The most seconds by which this node itself failed to report.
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
        self._task_count = 0
        self._reported_at = time.monotonic()
        self._states = node.create_publisher(msg.RobotState, "robot_states", 1000)
        self._tasks = node.create_publisher(msg.TaskArray, "tasks", LATCHED)
        self.listen("allocation", msg.Allocation)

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

    def add_tasks(self, count: int) -> list[str]:
        ids = [str(self._task_count + number) for number in range(count)]
        self._task_count += count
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

    def megabytes(self) -> float:
        return resident_megabytes(self._process.pid)

    def _random_pose(self) -> Any:
        x, y = (self._rng.uniform(0, FLOOR_METRES) for _ in range(2))
        return pose_to_message(Pose(x, y))


@contextmanager
def running(name: str, **parameters: object) -> Iterator[NodeHarness]:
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
            yield NodeHarness(rclpy.create_node("harness", namespace=namespace), process, log)
        finally:
            process.send_signal(signal.SIGINT)
            rclpy.try_shutdown()
