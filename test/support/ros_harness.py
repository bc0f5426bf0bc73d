"""A test's own ROS node, and the nodes that it runs as processes."""

import itertools
import os
from contextlib import ExitStack

import rclpy
from rcl_interfaces.srv import SetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from rclpy.signals import SignalHandlerOptions

from cmrta_ros.nodes.common.subscriptions import LATCHED
from support.processes import NodeProcess, keep_ros_on_this_host, wait_until

_counter = itertools.count()


class RosHarness(ExitStack):
    """One node in a namespace of its own, and the processes that it has started."""

    def __init__(self, namespace=None, *, discovery="LOCALHOST"):
        super().__init__()
        keep_ros_on_this_host()
        os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = discovery
        self.namespace = namespace or f"/site{next(_counter)}"
        context = rclpy.Context()
        rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
        self.callback(context.try_shutdown)
        self.node = rclpy.create_node("harness", namespace=self.namespace, context=context)
        self.callback(self.node.destroy_node)
        self._executor = SingleThreadedExecutor(context=context)
        self._executor.add_node(self.node)

    def until(self, condition, what):
        return wait_until(condition, what, pause=lambda: self._executor.spin_once(timeout_sec=0.02))

    def listen(self, kind, topic, qos=100):
        heard = []
        self.node.create_subscription(kind, topic, heard.append, qos)
        return heard

    def repeat(self, kind, topic, make, *, period=0.05):
        """Publish `make()` over and over, unless it is None."""
        publisher = self.node.create_publisher(kind, topic, 10)
        return self.node.create_timer(period, lambda: (m := make()) and publisher.publish(m))

    def latch(self, topic, message):
        self.node.create_publisher(type(message), topic, LATCHED).publish(message)

    def set_parameters(self, node, **values):
        """Return whether each value was taken."""
        client = self.node.create_client(SetParameters, f"{node}/set_parameters")
        parameters = [Parameter(name, value=v).to_parameter_msg() for name, v in values.items()]
        self.until(client.service_is_ready, "the parameter service")
        answer = client.call_async(SetParameters.Request(parameters=parameters))
        self.until(answer.done, "the answer")
        return [result.successful for result in answer.result().results]

    def start(self, executable, below="", prefix=(), **parameters):
        process = NodeProcess(
            f"cmrta_ros.nodes.{executable}",
            namespace=f"{self.namespace}/{below}",
            parameters=parameters,
            prefix=prefix,
        )
        return self.enter_context(process)
