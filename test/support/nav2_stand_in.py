"""A NavigateToPose server that answers as Nav2 1.3.13 was seen to. Run it to have one to kill."""

import sys
from pathlib import Path

from rclpy.node import Node

from cmrta_ros.nodes.common.running import run
from support.manual_action_server import ManualActionServer

TF_ERROR = 102


class Nav2StandIn(ManualActionServer):
    """Moves nothing. A goal runs, with feedback, until it is ended, cancelled or preempted.

    A goal whose tree is no file is aborted at once, with no code and no feedback. Without scans,
    every goal is aborted with `TF_ERROR`.
    """

    def __init__(self, node, name="robot1/navigate_to_pose"):
        from nav2_msgs.action import NavigateToPose

        super().__init__(node, NavigateToPose, name)
        self.has_scans = True
        node.create_timer(0.05, self._tick)

    @property
    def running(self):
        """The position of the goal that it drives to, or None."""
        if not self.goals or id(self.goals[-1]) in self._endings:
            return None
        position = self.goals[-1].request.pose.pose.position
        return (position.x, position.y)

    def _tick(self):
        if not self.running:
            return
        goal = self.goals[-1]
        if (tree := goal.request.behavior_tree) and not Path(tree).is_file():
            self.end("abort")
        elif goal.is_cancel_requested:
            self.end("canceled")
        elif not self.has_scans:
            self.end("abort", error_code=TF_ERROR)
        else:
            goal.publish_feedback(self._kind.Feedback())


def make_node():
    node = Node("bt_navigator")
    nav2 = Nav2StandIn(node, "navigate_to_pose")
    node.create_timer(0.2, lambda: nav2.running and print("driving to", nav2.running, flush=True))
    return node


if __name__ == "__main__":
    sys.exit(run(make_node))
