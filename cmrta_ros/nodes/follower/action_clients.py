"""The two actions that a follower calls: Nav2's, and the user's own for the work at a target."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, Generic

from action_msgs.msg import GoalStatus
from nav_msgs.msg import Path
from rclpy.action import ActionClient
from rclpy.node import Node
from rclpy.task import Future

from cmrta_ros.action import PerformTask
from cmrta_ros.following.actions import Feedback, GoalHandle, Result
from cmrta_ros.following.drivers.nav2.errors import Nav2Error
from cmrta_ros.following.drivers.nav2.goals import NavigationFeedback
from cmrta_ros.model import InputError, Point
from cmrta_ros.nodes.common.conversions.geometry import pose_to_message
from cmrta_ros.nodes.common.conversions.robot_state import OUTCOME_KINDS
from cmrta_ros.nodes.common.conversions.route import stop_to_task_message
from cmrta_ros.nodes.common.frames import is_same_frame
from cmrta_ros.nodes.follower.goal_monitor import GoalMonitor
from cmrta_ros.protocol import Outcome, Stop

# Metres between the corners that are kept of a path of Nav2's.
_PLAN_SPACING = 0.25


class RosActionClient(ABC, Generic[Feedback, Result]):
    """A `Server` on a ROS action. GoalHandle `poll` a few times a second."""

    def __init__(self, node: Node, kind: Any, name: str, *, robot: str) -> None:
        self.name: str = node.resolve_topic_name(name)
        self.restarts = 0
        self._client = ActionClient(node, kind, self.name)
        self._latest: GoalHandle[Feedback, Result] | None = None
        self._watch = GoalMonitor(
            node,
            kind,
            self.name,
            f"{node.get_namespace()} {robot}",
            on_restart=self._note_restart,
            on_foreign_goal=self._note_foreign_goal,
        )

    @property
    def is_busy(self) -> bool:
        """Whether the follower is waiting for a goal of its own."""
        return bool(self._watch.wanted and self._latest and self._latest.is_open)

    def poll(self) -> None:
        self._watch.poll()

    def is_ready(self) -> bool:
        return bool(self._client.server_is_ready())

    def send(self, stop: Stop) -> GoalHandle[Feedback, Result]:
        def on_feedback(message: Any) -> None:
            call.feedback = self._feedback(message.feedback)
            call.feedback_count += 1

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
                case GoalStatus.STATUS_UNKNOWN:
                    call.state = "lost"
                case _:
                    call.state = "aborted"

        def cancel() -> None:
            if call.is_open:
                self._watch.cancel(goal_id)

        goal_id = self._watch.new_id()
        call = self._latest = GoalHandle[Feedback, Result](cancel)
        answer = self._client.send_goal_async(self._goal(stop), on_feedback, goal_id)
        answer.add_done_callback(on_answer)
        return call

    def cancel_latest(self) -> None:
        if self._latest:
            self._latest.cancel()

    def _note_restart(self) -> None:
        self.restarts += 1
        if self._latest and self._latest.is_open:
            self._latest.state, self._watch.wanted = "lost", b""

    def _note_foreign_goal(self, goal: bytes) -> None:
        """Other clients are no concern, unless the server drives the robot."""

    @abstractmethod
    def _goal(self, stop: Stop) -> Any: ...

    @abstractmethod
    def _feedback(self, message: Any) -> Feedback | None: ...

    @abstractmethod
    def _result(self, message: Any) -> Result: ...


class NavigateClient(RosActionClient[NavigationFeedback, Nav2Error]):
    """A `Navigation`. Goals that begin while `is_working` are part of the work, and no takeover."""

    def __init__(
        self,
        node: Node,
        name: str,
        *,
        frame: str,
        robot: str,
        behavior_tree: str,
        is_working: Callable[[], bool],
    ) -> None:
        try:
            from nav2_msgs.action import NavigateToPose
        except ImportError as error:
            raise InputError(
                "the driver 'nav2' needs the package nav2_msgs: install it, or set driver:=direct"
            ) from error
        super().__init__(node, NavigateToPose, name, robot=robot)
        self.plan: tuple[Point, ...] = ()
        self._kind = NavigateToPose
        self._frame = frame
        self._behavior_tree = behavior_tree
        self._is_working = is_working
        self._foreign_goals: set[bytes] = set()

    def may_run_another_goal(self) -> bool:
        return bool(self._watch.strays) or not self._watch.is_informed

    def pop_takeover(self) -> bool:
        was_taken_over = bool(self._foreign_goals)
        self._foreign_goals &= self._watch.running
        return was_taken_over

    def take_plan(self, path: Path) -> None:
        points = [(pose.pose.position.x, pose.pose.position.y) for pose in path.poses]
        if not (points and is_same_frame(path.header.frame_id, self._frame)):
            return
        if all(math.isfinite(x + y) for x, y in points):
            corners = points[:1]
            for point in points:
                if math.dist(point, corners[-1]) >= _PLAN_SPACING:
                    corners.append(point)
            self.plan = (*corners, points[-1])

    def _note_foreign_goal(self, goal: bytes) -> None:
        if not self._is_working():
            self._foreign_goals.add(goal)

    def _goal(self, stop: Stop) -> Any:
        # The stamp stays zero, which asks for the latest transform on any clock.
        goal = self._kind.Goal(behavior_tree=self._behavior_tree)
        goal.pose.header.frame_id = self._frame
        goal.pose.pose = pose_to_message(stop.pose)
        return goal

    def _feedback(self, message: Any) -> NavigationFeedback:
        position = message.current_pose.pose.position
        is_usable = is_same_frame(message.current_pose.header.frame_id, self._frame)
        is_usable = is_usable and math.isfinite(position.x + position.y)
        return NavigationFeedback(
            (position.x, position.y) if is_usable else None, message.distance_remaining
        )

    def _result(self, message: Any) -> Nav2Error:
        # Humble has neither field, and Jazzy leaves the text empty.
        return Nav2Error(getattr(message, "error_code", 0), getattr(message, "error_msg", ""))


class WorkClient(RosActionClient[float, Outcome]):
    def __init__(self, node: Node, name: str, *, frame: str, robot: str) -> None:
        super().__init__(node, PerformTask, name, robot=robot)
        self._clock = node.get_clock()
        self._frame = frame
        self._robot = robot

    def _goal(self, stop: Stop) -> Any:
        goal = PerformTask.Goal(
            robot=self._robot, task=stop_to_task_message(stop), ticket=stop.ticket
        )
        goal.header.frame_id = self._frame
        goal.header.stamp = self._clock.now().to_msg()
        return goal

    def _feedback(self, message: Any) -> float | None:
        return message.work_left if 0 <= message.work_left < math.inf else None

    def _result(self, message: Any) -> Outcome:
        if message.outcome not in OUTCOME_KINDS:
            return Outcome("failed", f"{self.name} gave the unknown outcome {message.outcome!r}")
        return Outcome(message.outcome, message.reason, message.retry)
