"""Plain targets: tasks that are only a pose, and whose ids the mission makes."""

from collections import Counter
from collections.abc import Mapping, Sequence

from cmrta_ros.mission.tasks.record import TaskRecord
from cmrta_ros.mission.tasks.registry import TaskRegistry
from cmrta_ros.model import Pose, Task
from cmrta_ros.protocol import Job


class PlainTargets:
    """Owns the set of targets, which starts as `stored`."""

    def __init__(self, tasks: TaskRegistry, stored: Mapping[str, str]) -> None:
        self._tasks = tasks
        self._ids = dict(stored)

    @property
    def ids(self) -> Mapping[str, str]:
        """The task id of each member of the set, by its key."""
        return self._ids

    def add(self, pose: Pose, key: str = "") -> str:
        """Open a task at `pose` under a new id, and return that. A `key` puts it in the set."""
        task = self._tasks.issue_target_id()
        job = Job(Task(task, pose.x, pose.y, yaw=pose.yaw))
        self._tasks.begin_occurrence(TaskRecord(job, target_key=key), job)
        if key:
            self._ids[key] = task
        return task

    def drop(self, key: str) -> None:
        """Take a target out of the set. Its task stays as it is."""
        if record := self._tasks.find(self._ids.pop(key)):
            self._tasks.clear_target_key(record)


def by_target_key(poses: Sequence[Pose]) -> dict[str, Pose]:
    """Return each pose by its key: its place to the millimetre, numbered where they coincide."""
    seen: Counter[str] = Counter()
    keyed = {}
    for pose in poses:
        heading = "" if pose.yaw is None else round(pose.yaw * 1000)
        place = f"{round(pose.x * 1000)} {round(pose.y * 1000)} {heading}"
        seen[place] += 1
        keyed[f"{place} #{seen[place]}"] = pose
    return keyed
