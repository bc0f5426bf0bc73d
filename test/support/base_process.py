"""The base of one of the robots of support.shift, as a process in that robot's namespace."""

import sys

from rclpy.node import Node

from cmrta_ros.nodes.common.running import run
from support.shift import STARTS
from support.world import Base


def make_node():
    node = Node("base")
    namespace = node.get_namespace()
    Base(node, namespace, STARTS[namespace.rpartition("/")[2]])
    return node


if __name__ == "__main__":
    sys.exit(run(make_node))
