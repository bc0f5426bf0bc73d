"""The two actions that a follower calls: Nav2's, and the user's own for the work at a target."""

import math
from abc import ABC, abstractmethod
from typing import Any, Generic

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient
from rclpy.node import Node
from rclpy.task import Future

from cmrta_ros.action import PerformTask
from cmrta_ros.following import Outcome, Stop
from cmrta_ros.following.calls import Call, Feedback, Result
from cmrta_ros.model import InputError, Point
from cmrta_ros.nodes.geometry import pose_to_message, same_frame

_ERRORS = {
    105: "no progress",
    204: "the goal is off the map",
    205: "the robot is in an obstacle",
    206: "the goal is in an obstacle",
    208: "no path",
}


class RemoteServer(ABC, Generic[Feedback, Result]):
    """A `Server` on a ROS action."""

    def __init__(self, node: Node, kind: Any, name: str) -> None:
        self.name: str = node.resolve_topic_name(name)
        self._client = ActionClient(node, kind, name)
        self._latest: Call[Feedback, Result] | None = None

    def is_there(self) -> bool:
        return bool(self._client.server_is_ready())

    def send(self, stop: Stop) -> Call[Feedback, Result]:
        def on_feedback(message: Any) -> None:
            call.feedback = self._feedback(message.feedback)

        def on_answer(_: Future) -> None:
            call.state = "running" if answer.result().accepted else "rejected"
            if call.is_open:
                answer.result().get_result_async().add_done_callback(on_result)

        def on_result(future: Future) -> None:
            call.result = self._result(future.result().result)
            match future.result().status:
                case GoalStatus.STATUS_SUCCEEDED:
                    call.state = "succeeded"
                case GoalStatus.STATUS_CANCELED:
                    call.state = "canceled"
                case _:
                    call.state = "aborted"

        def cancel(_: Future | None = None) -> None:
            if not answer.done():
                answer.add_done_callback(cancel)
            elif call.is_open and answer.result().accepted:
                answer.result().cancel_goal_async()

        call = self._latest = Call[Feedback, Result](cancel)
        answer = self._client.send_goal_async(self._goal(stop), on_feedback)
        answer.add_done_callback(on_answer)
        return call

    def cancel_latest(self) -> None:
        if self._latest:
            self._latest.cancel()

    @abstractmethod
    def _goal(self, stop: Stop) -> Any: ...

    @abstractmethod
    def _feedback(self, message: Any) -> Feedback | None: ...

    @abstractmethod
    def _result(self, message: Any) -> Result: ...


class Navigator(RemoteServer[Point, str]):
    def __init__(self, node: Node, name: str, *, frame: str, behavior_tree: str) -> None:
        try:
            from nav2_msgs.action import NavigateToPose
        except ImportError as error:
            raise InputError(
                "the driver 'nav2' needs the package nav2_msgs: install it, or set driver:=direct"
            ) from error
        super().__init__(node, NavigateToPose, name)
        self._kind = NavigateToPose
        self._frame = frame
        self._behavior_tree = behavior_tree

    def _goal(self, stop: Stop) -> Any:
        # The stamp stays zero, which asks for the latest transform on any clock.
        goal = self._kind.Goal(behavior_tree=self._behavior_tree)
        goal.pose.header.frame_id = self._frame
        goal.pose.pose = pose_to_message(stop.pose)
        return goal

    def _feedback(self, message: Any) -> Point | None:
        position = message.current_pose.pose.position
        is_usable = same_frame(message.current_pose.header.frame_id, self._frame)
        if is_usable and math.isfinite(position.x + position.y):
            return (position.x, position.y)
        return None

    def _result(self, message: Any) -> str:
        # Humble has neither field, and Jazzy leaves the text empty.
        code, text = getattr(message, "error_code", 0), getattr(message, "error_msg", "")
        return ", ".join(filter(None, [f"error {code}" if code else "", text or _ERRORS.get(code)]))


class Performer(RemoteServer[float, Outcome]):
    def __init__(self, node: Node, name: str, *, frame: str, robot: str) -> None:
        super().__init__(node, PerformTask, name)
        self._clock = node.get_clock()
        self._frame = frame
        self._robot = robot

    def _goal(self, stop: Stop) -> Any:
        goal = PerformTask.Goal(robot=self._robot, task=stop.request, ticket=stop.ticket)
        goal.header.frame_id = self._frame
        goal.header.stamp = self._clock.now().to_msg()
        return goal

    def _feedback(self, message: Any) -> float | None:
        return message.work_left if 0 <= message.work_left < math.inf else None

    def _result(self, message: Any) -> Outcome:
        if message.outcome not in ("done", "failed", "handed_back"):
            return Outcome("failed", f"{self.name} gave the unknown outcome {message.outcome!r}")
        return Outcome(message.outcome, message.reason, message.retry)
