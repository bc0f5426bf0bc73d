"""What each part of the allocator needs of its node."""

from dataclasses import dataclass

from rclpy.node import Node
from std_msgs.msg import Header

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.nodes.common.conversions.places import Places
from cmrta_ros.nodes.common.subscriptions import Subscriptions


@dataclass(frozen=True)
class NodeContext:
    """A node with its inputs.

    Attributes:
        alerts: The node's own, for the log and the diagnostics. The mission's are in its view.
        frame: The frame that plans are made in.
        places: Those of the problem file, which messages may name.
    """

    node: Node
    subscriptions: Subscriptions
    alerts: Alerts
    frame: str
    places: Places

    def now(self) -> float:
        """Return the seconds on the node's clock."""
        return float(self.node.get_clock().now().nanoseconds * 1e-9)

    def header(self) -> Header:
        """Return a header for a message that is sent now."""
        return Header(stamp=self.node.get_clock().now().to_msg(), frame_id=self.frame)
