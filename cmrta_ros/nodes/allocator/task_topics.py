"""The topics that bring work: `targets`, `tasks`, `jobs` and `clicked_point`."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from geometry_msgs.msg import PointStamped, PoseArray

from cmrta_ros import msg
from cmrta_ros.mission import Mission, commands
from cmrta_ros.model import InputError, Pose
from cmrta_ros.model.limits import MAX_TASKS
from cmrta_ros.nodes.allocator.context import NodeContext
from cmrta_ros.nodes.allocator.settings import TargetSettings
from cmrta_ros.nodes.allocator.suspect_times import describe_suspect_time
from cmrta_ros.nodes.common.conversions.jobs import job_from_message
from cmrta_ros.nodes.common.conversions.tasks import (
    check_task_count,
    targets_from_message,
    task_from_message,
)
from cmrta_ros.nodes.common.frames import check_frame
from cmrta_ros.nodes.common.rejection import alert_if_rejected
from cmrta_ros.protocol import Job

_MAX_ERRORS_NAMED = 3


class TaskTopics:
    """Applies each message as one command, whose id is the time at which it was sent."""

    def __init__(self, context: NodeContext, mission: Mission) -> None:
        self._context = context
        self._mission = mission
        self._settings = TargetSettings()
        subscribe = context.subscriptions.subscribe
        subscribe(PoseArray, "targets", partial(self._on_message, "targets", self._set_targets))
        for message_type, topic, apply in (
            (msg.TaskArray, "tasks", self._submit_tasks),
            (msg.JobArray, "jobs", self._submit_jobs),
            (PointStamped, "clicked_point", self._add_target),
        ):
            callback = partial(self._on_message, topic, apply)
            subscribe(message_type, topic, callback, depth=MAX_TASKS, latest_wins=False)

    def configure(self, settings: TargetSettings) -> None:
        self._settings = settings

    def _on_message(self, topic: str, apply: Callable[[Any, int], object], message: Any) -> None:
        context, message_id = self._context, self._context.subscriptions.sent_at
        # A latched publisher repeats its history after a restart. Its alerts are history too.
        if self._mission.has_applied(message_id):
            return
        with alert_if_rejected(context.alerts, topic):
            check_frame(message.header.frame_id, context.frame)
            apply(message, message_id)
            if not message.header.frame_id:
                text = f"{topic}: the frame is empty, so {context.frame!r} is assumed"
                context.alerts.set(f"{topic} frame", text, "info")

    def _set_targets(self, message: PoseArray, message_id: int) -> None:
        poses = targets_from_message(message, use_heading=self._settings.targets_use_heading)
        self._mission.apply(commands.SetTargets(poses, message_id=message_id))

    def _add_target(self, message: PointStamped, message_id: int) -> None:
        pose = Pose(message.point.x, message.point.y)
        for task in self._mission.apply(commands.AddTarget(pose, message_id=message_id)):
            self._context.alerts.log(f"the clicked point is task {task!r}")

    def _submit_tasks(self, message: msg.TaskArray, message_id: int) -> None:
        self._submit("tasks", message.tasks, task_from_message, message_id)

    def _submit_jobs(self, message: msg.JobArray, message_id: int) -> None:
        context = self._context
        convert = partial(job_from_message, places=context.places)
        changed = self._submit("jobs", message.jobs, convert, message_id)
        if warning := describe_suspect_time((job.task for job in changed), context.now()):
            context.alerts.set("times of jobs", f"jobs: {warning}")
        elif changed:
            context.alerts.clear("times of jobs")

    def _submit(
        self, topic: str, items: Sequence[Any], convert: Callable[[Any], Job], message_id: int
    ) -> list[Job]:
        """Submit the usable items, alert of the others, and return the new or changed jobs."""

        def checked(item: Any) -> Job:
            self._mission.check_change(job := convert(item))
            return job

        jobs, errors = _valid_jobs(items, checked)
        changed = set(self._mission.apply(commands.SubmitTasks(jobs, message_id=message_id)))
        if errors:
            named = "; ".join(errors[:_MAX_ERRORS_NAMED])
            text = f"{topic}: {len(items) - len(jobs)} of {len(items)} ignored: {named}"
            self._context.alerts.set(f"some {topic}", text)
        elif jobs:
            self._context.alerts.clear(f"some {topic}")
        return [job for job in jobs if job.task.id in changed]


def _valid_jobs(items: Sequence[Any], convert: Callable[[Any], Job]) -> tuple[list[Job], list[str]]:
    """Return the jobs that can be used, and why the others cannot. Exact copies are harmless."""
    check_task_count(items)
    jobs, errors = [], []
    for item in items:
        try:
            jobs.append(convert(item))
        except InputError as error:
            errors.append(str(error))
    last = {job.task.id: job for job in jobs}
    ambiguous = dict.fromkeys(job.task.id for job in jobs if job != last[job.task.id])
    errors += [f"the task id {task!r} is used for two different tasks" for task in ambiguous]
    return [job for job in jobs if job.task.id not in ambiguous], errors
