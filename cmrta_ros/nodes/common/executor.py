"""An executor that no message from outside can end, and that names those it cannot decode."""

import time
from typing import Any

from rclpy.action import ActionClient, ActionServer
from rclpy.client import Client
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.service import Service
from rclpy.subscription import Subscription
from rclpy.waitable import Waitable

from cmrta_ros.nodes.common.rcutils_error import error_reader
from cmrta_ros.nodes.common.throttled_warnings import ThrottledWarnings

_INPUTS = (Subscription, Service, Client, ActionServer, ActionClient)
_QOS_EVENT_SECONDS = 0.25


class GuardedExecutor(SingleThreadedExecutor):
    """Spins one node. An exception from a timer still ends it, as that is no fault of an input."""

    def __init__(self, node: Node) -> None:
        super().__init__(context=node.context)
        self.add_node(node)
        self._node = node
        self._warnings = ThrottledWarnings(node)
        self._entity: object = None
        self._take_error = error_reader()
        self._qos_events_due = 0.0
        self._has_polled_qos_events = False

    def can_execute(self, entity: Any) -> bool:
        """Whether to wait on `entity`. QoS events keep until read, and so are only polled.

        rclpy builds its wait set anew for each callback, and most of it would be their handlers.
        """
        if isinstance(entity, Waitable) and not isinstance(entity, _INPUTS):
            if time.monotonic() < self._qos_events_due:
                return False
            self._has_polled_qos_events = True
        return bool(super().can_execute(entity))

    def wait_for_ready_callbacks(self, *args: Any, **kwargs: Any) -> Any:
        handler, self._entity, node = super().wait_for_ready_callbacks(*args, **kwargs)
        return handler, self._entity, node

    def spin_once(self, timeout_sec: float | None = None) -> None:
        self._entity = None
        if self._has_polled_qos_events:
            self._has_polled_qos_events = False
            self._qos_events_due = time.monotonic() + _QOS_EVENT_SECONDS
        try:
            super().spin_once(timeout_sec)
        except Exception as error:
            # rclpy's own callbacks raise too, as for a negative time on /clock.
            if not isinstance(self._entity, _INPUTS):
                raise
            self._warn(f"a message was ignored: {error!r}")
        # The middleware drops a request that it cannot decode, and tells rclpy that nothing came.
        if "deserializ" in self._take_error() and isinstance(self._entity, _INPUTS):
            self._warn("a message cannot be decoded: is its sender on another build?")
        self._warnings.flush()

    def _warn(self, text: str) -> None:
        name = self._name_of(self._entity)
        self._warnings.record(name, f"{name}: {text}")

    def _name_of(self, entity: Any) -> str:
        if isinstance(entity, Subscription):
            return str(entity.topic_name)
        if isinstance(entity, Service | Client):
            return str(self._node.resolve_service_name(entity.srv_name))
        if isinstance(entity, ActionServer):
            return f"the action {entity.action_type.__name__}"
        # A client has no public name.
        name = getattr(entity, "_action_name", None)
        return str(self._node.resolve_topic_name(name)) if name else "an action client"
