"""What the clients of Nav2's action and of the work action share."""

from abc import ABC, abstractmethod
from typing import Any, Generic

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient
from rclpy.node import Node
from rclpy.task import Future

from cmrta_ros.following.actions import Feedback, Goal_contra, GoalHandle, Result
from cmrta_ros.nodes.follower.goal_monitor import GoalMonitor


class RosActionClient(ABC, Generic[Goal_contra, Feedback, Result]):
    """A `RemoteAction` over ROS. Call `poll` a few times a second."""

    def __init__(self, node: Node, action_type: Any, name: str, *, robot: str) -> None:
        self.name: str = node.resolve_topic_name(name)
        self.restarts = 0
        self._client = ActionClient(node, action_type, self.name)
        self._latest: GoalHandle[Feedback, Result] | None = None
        self._monitor = GoalMonitor(
            node,
            action_type,
            self.name,
            f"{node.get_namespace()} {robot}",
            on_restart=self._on_restart,
            on_foreign_goal=self._on_foreign_goal,
        )

    @property
    def is_busy(self) -> bool:
        """Whether the follower is waiting for a goal of its own."""
        return bool(self._monitor.current and self._latest and self._latest.is_open)

    def poll(self) -> None:
        self._monitor.poll()

    def is_ready(self) -> bool:
        return bool(self._client.server_is_ready())

    def send(self, goal: Goal_contra) -> GoalHandle[Feedback, Result]:
        """Send `goal`, and return a handle that is kept up to date."""

        def on_feedback(message: Any) -> None:
            handle.feedback = self._read_feedback(message.feedback)
            handle.feedback_count += 1

        def on_answer(_: Future) -> None:
            handle.state = "running" if answer.result().accepted else "rejected"
            if handle.is_open:
                answer.result().get_result_async().add_done_callback(on_result)

        def on_result(future: Future) -> None:
            handle.result = self._read_result(future.result().result)
            match future.result().status:
                case GoalStatus.STATUS_SUCCEEDED:
                    handle.state = "succeeded"
                case GoalStatus.STATUS_CANCELED:
                    handle.state = "canceled"
                case GoalStatus.STATUS_UNKNOWN:
                    handle.state = "lost"
                case _:
                    handle.state = "aborted"

        def cancel() -> None:
            if handle.is_open:
                self._monitor.cancel(goal_id)

        goal_id = self._monitor.new_id()
        handle = self._latest = GoalHandle[Feedback, Result](cancel)
        answer = self._client.send_goal_async(self._make_goal(goal), on_feedback, goal_id)
        answer.add_done_callback(on_answer)
        return handle

    def cancel_latest(self) -> None:
        if self._latest:
            self._latest.cancel()

    def _on_restart(self) -> None:
        self.restarts += 1
        if self._latest and self._latest.is_open:
            self._latest.state, self._monitor.current = "lost", b""

    def _on_foreign_goal(self, goal: bytes) -> None:
        """Other clients are no concern, unless the server drives the robot."""

    @abstractmethod
    def _make_goal(self, goal: Goal_contra, /) -> Any: ...

    @abstractmethod
    def _read_feedback(self, message: Any) -> Feedback | None: ...

    @abstractmethod
    def _read_result(self, message: Any) -> Result: ...
