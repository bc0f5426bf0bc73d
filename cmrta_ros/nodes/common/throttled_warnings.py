"""Telling the operator of messages that were lost or could not be read."""

import math
import time
from dataclasses import dataclass

from rclpy.node import Node

from cmrta_ros.common.alerts import Alerts, log_text

_SECONDS_BETWEEN_LINES = 5.0
_SECONDS_STANDING = 60.0


@dataclass
class _Fault:
    text: str = ""
    told: str = ""
    seen_at: float = 0.0
    told_at: float = -math.inf


class ThrottledWarnings:
    """Warns of what may happen many times a second, without flooding the log. Call `tell` often.

    A fault stands among `alerts` until a minute has passed without it. Without them it is logged.
    """

    def __init__(self, node: Node, alerts: Alerts | None = None) -> None:
        self._node = node
        self._alerts = alerts
        self._faults: dict[str, _Fault] = {}

    def note(self, source: str, text: str) -> None:
        fault = self._faults.setdefault(source, _Fault())
        fault.text, fault.seen_at = text, time.monotonic()

    def tell(self) -> None:
        now = time.monotonic()
        for source, fault in list(self._faults.items()):
            if fault.text != fault.told:
                if now - fault.told_at >= _SECONDS_BETWEEN_LINES:
                    fault.told, fault.told_at = fault.text, now
                    self._warn(source, fault.text)
            elif now - fault.seen_at > _SECONDS_STANDING:
                del self._faults[source]
                if self._alerts:
                    self._alerts.clear(source)

    def _warn(self, source: str, text: str) -> None:
        if self._alerts:
            self._alerts.set(source, text)
        else:
            self._node.get_logger().warning(log_text(text))
