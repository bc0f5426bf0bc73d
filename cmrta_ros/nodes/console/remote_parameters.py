"""Those of the allocator's parameters that the console shows or sets."""

import math
import time
from collections.abc import Callable
from typing import Any

from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.node import Node
from rclpy.parameter import Parameter, parameter_value_to_python

from cmrta_ros.console.state import Json, State

_SHOWN = ("balance", "robot_radius")
_POLL_SECONDS = 1.0
_ANSWER_SECONDS = 10.0


class RemoteParameters:
    """Keeps them in the section `mission`. `allocator` returns that node's name, or ""."""

    def __init__(self, node: Node, state: State, allocator: Callable[[], str]) -> None:
        self._node = node
        self._state = state
        self._allocator = allocator
        self._name = ""
        self._getter: Any = None
        self._setter: Any = None
        self._question: Any = None
        self._due = 0.0

    def step(self) -> None:
        if (name := self._allocator()) != self._name:
            self._connect(name)
        if self._question and self._question.done():
            values = map(parameter_value_to_python, self._question.result().values)
            numbers = zip(_SHOWN, values, strict=False)
            self._state.update("mission", {k: float(v) for k, v in numbers if _is_number(v)})
            self._question, self._due = None, min(self._due, time.monotonic() + _POLL_SECONDS)
        if self._getter and time.monotonic() >= self._due and self._getter.service_is_ready():
            self._due = time.monotonic() + _ANSWER_SECONDS
            if self._question:
                self._getter.remove_pending_request(self._question)
            self._question = self._getter.call_async(GetParameters.Request(names=_SHOWN))

    def setting(self, name: str, value: float) -> tuple[Any, Any, Callable[[Any], Json]]:
        """Return the client or None, the request that sets `name`, and what reads its response."""

        def read(response: Any) -> Json:
            result, self._due = response.results[0], 0.0
            return {
                "success": result.successful,
                "message": result.reason or f"{name} is {value:g}",
            }

        parameter = Parameter(name, value=value).to_parameter_msg()
        return self._setter, SetParameters.Request(parameters=[parameter]), read

    def _connect(self, name: str) -> None:
        for client in filter(None, (self._getter, self._setter)):
            self._node.destroy_client(client)
        self._name, self._question, self._due = name, None, 0.0
        self._getter = self._node.create_client(GetParameters, f"{name}/get_parameters")
        self._setter = self._node.create_client(SetParameters, f"{name}/set_parameters")


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)
