"""An executor that no message from outside can end, and that names those it cannot decode."""

import ctypes
from typing import Any

from rclpy.action import ActionClient, ActionServer
from rclpy.client import Client
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.service import Service
from rclpy.subscription import Subscription

from cmrta_ros.nodes.faults import Faults

_INPUTS = (Subscription, Service, Client, ActionServer, ActionClient)


class _ErrorText(ctypes.Structure):
    """rcutils_error_string_t"""

    _fields_ = (("text", ctypes.c_char * 1024),)


class GuardedExecutor(SingleThreadedExecutor):
    """Spins one node. An exception from a timer still ends it, as that is no fault of an input."""

    def __init__(self, node: Node) -> None:
        super().__init__()
        self.add_node(node)
        self._node = node
        self._faults = Faults(node)
        self._entity: object = None
        # The middleware drops a request that it cannot decode, and rclpy is told only that nothing
        # came. The one trace is the error state of the thread, which rclpy does not expose.
        self._rcutils = ctypes.CDLL("librcutils.so")
        self._rcutils.rcutils_error_is_set.restype = ctypes.c_bool
        self._rcutils.rcutils_get_error_string.restype = _ErrorText

    def wait_for_ready_callbacks(self, *args: Any, **kwargs: Any) -> Any:
        handler, self._entity, node = super().wait_for_ready_callbacks(*args, **kwargs)
        return handler, self._entity, node

    def spin_once(self, timeout_sec: float | None = None) -> None:
        self._entity = None
        try:
            super().spin_once(timeout_sec)
        except Exception as error:
            # rclpy's own callbacks raise too, as for a negative time on /clock.
            if not isinstance(self._entity, _INPUTS):
                raise
            self._note(f"a message was ignored: {error!r}")
        if self._rcutils.rcutils_error_is_set():
            left = self._rcutils.rcutils_get_error_string().text.decode(errors="replace")
            self._rcutils.rcutils_reset_error()
            if "deserializ" in left and isinstance(self._entity, _INPUTS):
                self._note("a message cannot be decoded: is its sender on another build?")
        self._faults.tell()

    def _note(self, text: str) -> None:
        name = self._name_of(self._entity)
        self._faults.note(name, f"{name}: {text}")

    def _name_of(self, entity: Any) -> str:
        if isinstance(entity, Subscription):
            return str(entity.topic_name)
        if isinstance(entity, Service | Client):
            return str(self._node.resolve_service_name(entity.srv_name))
        if isinstance(entity, ActionClient):
            return str(self._node.resolve_topic_name(entity._action_name))
        return f"the action {entity.action_type.__name__}"
