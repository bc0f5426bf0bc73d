"""The base of a robot of support.small_mission, as a process in that robot's namespace."""

import sys

from rclpy.node import Node

from cmrta_ros.nodes.common.running import run
from support.simulated_base import SimulatedBase
from support.small_mission import STARTS


def make_node():
    node = Node("base")
    namespace = node.get_namespace()
    SimulatedBase(node, namespace, STARTS[namespace.rpartition("/")[2]])
    return node


if __name__ == "__main__":
    sys.exit(run(make_node))
