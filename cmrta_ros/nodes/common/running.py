"""Running a node as a process that ends cleanly."""

import signal
import sys
from collections.abc import Callable

import rclpy
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from cmrta_ros.model import InputError
from cmrta_ros.nodes.common.executor import GuardedExecutor

_SIGNAL_CHECK_SECONDS = 0.1


def run(make_node: Callable[[], Node]) -> int:
    """Spin a node until SIGINT or SIGTERM, and return the exit status of the process.

    The node's `destroy_node` runs while ROS is still up, so it can still publish.
    """
    signals: list[int] = []
    # An exception from a handler could land in the middle of a callback, and `ros2 launch` sends
    # a second SIGINT after the terminal's. So the handler only takes note.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _frame: signals.append(received))
    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        print(f"ROS could not start, check the arguments: {error}", file=sys.stderr)
        return 2
    try:
        _spin(make_node(), until=lambda: bool(signals))
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    finally:
        rclpy.try_shutdown()
        ignore_signals_to_end()
    return 0


def ignore_signals_to_end() -> None:
    """Ignore SIGINT and SIGTERM, whose default handlers Python would restore as it exits."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)


def _spin(node: Node, *, until: Callable[[], bool]) -> None:
    executor = GuardedExecutor(node)
    try:
        while not until():
            executor.spin_once(timeout_sec=_SIGNAL_CHECK_SECONDS)
    finally:
        node.destroy_node()
        executor.shutdown()
