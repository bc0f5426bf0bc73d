"""A small mission on real processes, for tests that break it half way."""

import re
from collections import Counter

from diagnostic_msgs.msg import DiagnosticArray

from cmrta_ros import msg
from cmrta_ros.model import Pose
from cmrta_ros.nodes.common.subscriptions import LATCHED
from cmrta_ros.sim.ros.monitor import robots_present
from support.probe import task

STARTS = {"robot1": Pose(0, 0, 0), "robot2": Pose(0, 2, 0)}
ALLOCATOR = {"robot_timeout": 4.0, "return_to_start": False, "time_limit": 0.2, "balance": 1.0}
FOLLOWER = {"driver": "direct", "speed": 1.0, "turn_speed": 3.0}


def tasks_from(metres):
    """Three in front of each robot, half a metre apart, and the first `metres` away."""
    return [
        task(f"{robot}-{number}", metres + (number - 1) / 2, start.y, service_time=1.0)
        for robot, start in STARTS.items()
        for number in (1, 2, 3)
    ]


# Beyond where a robot that dies on setting out may come to rest.
TASKS = tasks_from(2.5)


class MissionWatcher:
    """Watches the mission of `ros`."""

    def __init__(self, ros):
        self._ros = ros
        self._statuses = ros.listen(msg.TaskStatusArray, "task_status", LATCHED)
        self._tasks = ros.node.create_publisher(msg.TaskArray, "tasks", LATCHED)

    @property
    def tasks(self):
        return {task.id: task for task in self._statuses[-1].tasks} if self._statuses else {}

    def begin(self, tasks=TASKS):
        said = self._ros.listen(DiagnosticArray, "diagnostics")
        self._ros.until(lambda: said and robots_present(said[-1]) == len(STARTS), "the robots")
        self.send(*tasks)

    def send(self, *tasks):
        self._tasks.publish(msg.TaskArray(tasks=tasks))

    def those(self, *states, robot=None):
        tasks = self.tasks.values()
        return [t.id for t in tasks if t.state in states and robot in (None, t.robot)]

    def wait_for(self, count, state, robot=None):
        what = f"{count} tasks to be {state}"
        self._ros.until(lambda: len(self.those(state, robot=robot)) >= count, what)


def times_done(*followers):
    """How often each task was really done, by the robots' own logs."""
    return Counter(
        name for follower in followers for name in re.findall(r"task '(.*)': done", follower.output)
    )
