"""A FollowPath server that steers a simulated base as `ControllerModel` does."""

import time

from cmrta_ros.following.velocity import STANDSTILL, Velocity
from cmrta_ros.nodes.common.conversions.geometry import pose_from_message
from support.controller_model import ControllerModel
from support.manual_action_server import ManualActionServer


class ControllerStandIn(ManualActionServer):
    """As in Nav2, a new goal takes over without a stop, and the one before it is aborted.

    Attributes:
        endings: How the goals ended that no other took over from.
    """

    def __init__(self, node, base, name="robot1/follow_path"):
        from nav2_msgs.action import FollowPath

        super().__init__(node, FollowPath, name)
        self.controller = ControllerModel()
        self.endings = []
        self._base = base
        self._current = None
        node.create_timer(0.05, self._tick)

    def _tick(self):
        if not self.goals or id(goal := self.goals[-1]) in self._endings:
            return
        request, result = goal.request, None
        if goal is not self._current:
            self._current = goal
            path = [pose_from_message(each.pose) for each in request.path.poses]
            ids = request.controller_id, request.goal_checker_id
            result = self.controller.set_path(path, *ids) or None
        if goal.is_cancel_requested:
            self._stop("canceled")
            return
        match result or self.controller.step(self._base.pose, time.monotonic()):
            case Velocity() as velocity:
                self._base.command(velocity)
                goal.publish_feedback(self._kind.Feedback(speed=velocity.linear))
            case code:
                self._stop("abort" if code else "succeed", code)

    def _stop(self, how, code=0):
        self._base.command(STANDSTILL)
        self.controller.stop()
        self.endings.append(how)
        self.end(how, error_code=code)
