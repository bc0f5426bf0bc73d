"""The client of the user's PerformTask action, which does the work at a stop."""

import math
from typing import Any

from rclpy.node import Node

from cmrta_ros.action import PerformTask
from cmrta_ros.following import Work
from cmrta_ros.nodes.common.conversions.robot_state import OUTCOME_KINDS, outcome_from_message
from cmrta_ros.nodes.common.conversions.stop import work_to_message
from cmrta_ros.nodes.follower.action_client import RosActionClient
from cmrta_ros.protocol import Outcome


class WorkClient(RosActionClient[Work, float, Outcome]):
    """Its feedback is the seconds of work that are left, and its result the outcome."""

    def __init__(self, node: Node, name: str, *, frame: str, robot: str) -> None:
        super().__init__(node, PerformTask, name, robot=robot)
        self._clock = node.get_clock()
        self._frame = frame
        self._robot = robot

    def _make_goal(self, work: Work) -> Any:
        goal = PerformTask.Goal(
            robot=self._robot, task=work_to_message(work), ticket=work.stop.ticket
        )
        goal.header.frame_id = self._frame
        goal.header.stamp = self._clock.now().to_msg()
        return goal

    def _read_feedback(self, message: Any) -> float | None:
        return message.work_left if 0 <= message.work_left < math.inf else None

    def _read_result(self, message: Any) -> Outcome:
        if message.outcome not in OUTCOME_KINDS:
            return Outcome("failed", f"{self.name} gave the unknown outcome {message.outcome!r}")
        return outcome_from_message(message)
