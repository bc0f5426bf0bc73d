"""The topics and services by which a mission is told what to do."""

from collections.abc import Callable, Container
from functools import partial
from typing import Any

from geometry_msgs.msg import PointStamped, PoseArray
from rclpy.node import Node
from std_srvs.srv import Trigger

import cmrta_ros.msg as msg
import cmrta_ros.srv as srv
from cmrta_ros.common.alerts import Alerts
from cmrta_ros.mission import Mission, commands
from cmrta_ros.model import InputError, Pose
from cmrta_ros.model.limits import MAX_TASKS
from cmrta_ros.nodes.allocator.settings import TargetSettings
from cmrta_ros.nodes.allocator.topic_names import check_robot_topics
from cmrta_ros.nodes.common.conversions.robot_state import robot_state_from_message
from cmrta_ros.nodes.common.conversions.tasks import (
    check_task_count,
    job_from_message,
    targets_from_message,
)
from cmrta_ros.nodes.common.frames import check_frame
from cmrta_ros.nodes.common.rejection import alert_if_rejected
from cmrta_ros.nodes.common.subscriptions import Subscriptions
from cmrta_ros.protocol import Job, check_robot_name

# Seconds' worth of a large fleet's reports.
_DEEP_QUEUE = 2000
_MOST_FAULTS_NAMED = 3


class TaskTopics:
    """`commit` is called before a service answers, so that what it confirms has been stored."""

    def __init__(
        self,
        node: Node,
        subscriptions: Subscriptions,
        mission: Mission,
        alerts: Alerts,
        robots: Container[str],
        frame: str,
        commit: Callable[[], object],
    ) -> None:
        self.target_settings = TargetSettings()
        self._node = node
        self._subscriptions = subscriptions
        self._mission = mission
        self._alerts = alerts
        self._robots = robots
        self._frame = frame
        self._commit = commit
        subscriptions.subscribe(
            msg.RobotState,
            "robot_states",
            self._hear_robot,
            depth=_DEEP_QUEUE,
            is_stream=True,
            latest_wins=False,
        )
        subscriptions.subscribe(
            PoseArray, "targets", partial(self._hear, "targets", self._take_targets)
        )
        for kind, topic, take in (
            (msg.TaskArray, "tasks", self._take_tasks),
            (PointStamped, "clicked_point", self._take_point),
        ):
            hear = partial(self._hear, topic, take)
            subscriptions.subscribe(kind, topic, hear, depth=MAX_TASKS, latest_wins=False)
        node.create_service(Trigger, "pause", partial(self._set_paused, True))
        node.create_service(Trigger, "resume", partial(self._set_paused, False))
        node.create_service(Trigger, "replan", self._replan)
        node.create_service(srv.CancelTasks, "cancel_tasks", self._cancel)

    def _hear(self, topic: str, take: Callable[[Any], object], message: Any) -> None:
        with alert_if_rejected(self._alerts, topic):
            check_frame(message.header.frame_id, self._frame)
            take(message)
            if not message.header.frame_id:
                text = f"{topic}: the frame is empty, so {self._frame!r} is assumed"
                self._alerts.set(f"{topic} frame", text, "info")

    def _take_targets(self, message: PoseArray) -> None:
        use_heading = self.target_settings.targets_use_heading
        poses = targets_from_message(message, use_heading=use_heading)
        self._mission.apply(commands.SetTargets(poses, message_id=self._subscriptions.sent_at))

    def _take_point(self, message: PointStamped) -> None:
        pose = Pose(message.point.x, message.point.y)
        for task in self._mission.apply(
            commands.AddTarget(pose, message_id=self._subscriptions.sent_at)
        ):
            self._alerts.log(f"the clicked point is task {task!r}")

    def _take_tasks(self, message: msg.TaskArray) -> None:
        check_task_count(message.tasks)
        jobs, faults = [], []
        for task in message.tasks:
            try:
                jobs.append(job_from_message(task))
            except InputError as error:
                faults.append(str(error))
        repeated = _ambiguous_ids(jobs)
        faults += [f"the task id {task!r} is used for two different tasks" for task in repeated]
        jobs = [job for job in jobs if job.task.id not in repeated]
        self._mission.apply(commands.SubmitTasks(jobs, message_id=self._subscriptions.sent_at))
        if faults:
            ignored = len(message.tasks) - len(jobs)
            named = "; ".join(faults[:_MOST_FAULTS_NAMED])
            text = f"tasks: {ignored} of {len(message.tasks)} ignored: {named}"
            self._alerts.set("some tasks", text)
        elif jobs:
            self._alerts.clear("some tasks")

    def _hear_robot(self, message: msg.RobotState) -> None:
        try:
            check_robot_name(message.name)
        except InputError as error:
            self._alerts.set(f"robot_states of {message.name[:100]!r}", str(error))
            return
        with alert_if_rejected(self._alerts, f"robot_states of {message.name}"):
            check_frame(message.header.frame_id, self._frame)
            if message.name not in self._robots:
                check_robot_topics(self._node, message.name)
            self._mission.apply(robot_state_from_message(message))

    def _set_paused(self, paused: bool, _: object, response: Any) -> Any:
        self._mission.apply(commands.SetPaused(paused))
        self._commit()
        response.success, response.message = True, "paused" if paused else "running"
        self._alerts.log(f"the mission is {response.message}")
        return response

    def _replan(self, _: object, response: Any) -> Any:
        self._mission.apply(commands.Replan())
        view = self._mission.view()
        response.success = any(robot.is_present for robot in view.robots.values())
        waiting = ", ".join(view.waiting_for)
        response.message = "a new plan is on its way" if response.success else f"waiting: {waiting}"
        return response

    def _cancel(self, request: Any, response: Any) -> Any:
        # A task that was published just before this call may still be waiting to be read.
        self._subscriptions.deliver(everything=True)
        wanted = [*self._mission.view().open_tasks] if request.all else list(request.ids)
        response.cancelled = self._mission.apply(commands.CancelTasks(wanted))
        self._commit()
        unknown = sorted(set(wanted).difference(response.cancelled))
        response.success = not unknown
        response.message = f"cancelled {len(response.cancelled)} tasks"
        if unknown:
            response.message += f"; not open: {', '.join(map(repr, unknown))}"
        self._alerts.log(response.message)
        return response


def _ambiguous_ids(jobs: list[Job]) -> dict[str, None]:
    """Return, in order, the ids that stand for more than one task. Exact copies are harmless."""
    last = {job.task.id: job for job in jobs}
    return dict.fromkeys(job.task.id for job in jobs if job != last[job.task.id])
