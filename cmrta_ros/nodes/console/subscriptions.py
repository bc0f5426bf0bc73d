"""Reading large topics within a share of the node's time.

rclpy takes far longer to decode a message than to receive it. So messages are taken undecoded,
and of a topic that holds a whole state, only the newest is decoded, when there is time.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.serialization import deserialize_message

from cmrta_ros.nodes.common.polling import NeverExecuted, take_undecoded
from cmrta_ros.nodes.common.throttled_warnings import ThrottledWarnings

# The seconds of work that a budget saves up, so that a small mission never waits.
_MAX_CREDIT = 0.02


class Budget:
    """A share of the time, which several topics may have in common."""

    def __init__(self, share: float) -> None:
        self._share = share
        self._paid_until = 0.0

    @property
    def has_credit(self) -> bool:
        return time.monotonic() >= self._paid_until

    def spend(self, seconds: float) -> None:
        earliest = time.monotonic() - _MAX_CREDIT / self._share
        self._paid_until = max(self._paid_until, earliest) + seconds / self._share


@dataclass
class _Topic:
    subscription: Any
    callback: Callable[[Any], object]
    budget: Budget


class BudgetedSubscriptions:
    """A node's topics. Call `deliver` often."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._group = NeverExecuted()
        self._warnings = ThrottledWarnings(node)
        self._topics: dict[str, _Topic] = {}

    def subscribe(
        self,
        kind: type,
        name: str,
        callback: Callable[[Any], object],
        qos: QoSProfile | int,
        budget: Budget,
    ) -> None:
        """Have messages passed to `callback`. Meanwhile they wait in the queue that `qos` asks."""
        subscription = self._node.create_subscription(
            kind, name, callback, qos, callback_group=self._group
        )
        self._topics[name] = _Topic(subscription, callback, budget)

    def unsubscribe(self, name: str) -> None:
        self._node.destroy_subscription(self._topics.pop(name).subscription)

    def close(self) -> None:
        for name in list(self._topics):
            self.unsubscribe(name)

    def deliver(self) -> None:
        """Pass on what has come, as far as the budgets allow. Who was served goes last next."""
        for name, topic in list(self._topics.items()):
            # A callback may have dropped it.
            while name in self._topics and topic.budget.has_credit:
                if not (taken := take_undecoded(topic.subscription, 1)):
                    break
                [(_, data)] = taken
                self._topics[name] = self._topics.pop(name)
                began = time.thread_time()
                try:
                    topic.callback(deserialize_message(data, topic.subscription.msg_type))
                except (ArithmeticError, RuntimeError, ValueError, MemoryError) as error:
                    self._warnings.record(name, f"{name}: a message was ignored: {error}")
                topic.budget.spend(time.thread_time() - began)
        self._warnings.flush()
