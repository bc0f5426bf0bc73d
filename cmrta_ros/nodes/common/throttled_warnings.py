"""Warnings of what may happen many times a second, such as lost or undecodable messages."""

import math
import time
from dataclasses import dataclass

from rclpy.node import Node

from cmrta_ros.common.alerts import Alerts, log_text

_SECONDS_BETWEEN_LINES = 5.0
_SECONDS_STANDING = 60.0


@dataclass
class _Warning:
    text: str = ""
    logged: str = ""
    seen_at: float = 0.0
    logged_at: float = -math.inf


class ThrottledWarnings:
    """Logs each source's latest warning without flooding the log. Call `flush` often.

    With `alerts`, a warning stands among them until a minute has passed without it.
    """

    def __init__(self, node: Node, alerts: Alerts | None = None) -> None:
        self._node = node
        self._alerts = alerts
        self._warnings: dict[str, _Warning] = {}

    def record(self, source: str, text: str) -> None:
        """Note that `source` has the problem `text` now."""
        warning = self._warnings.setdefault(source, _Warning())
        warning.text, warning.seen_at = text, time.monotonic()

    def flush(self) -> None:
        """Log the warnings that are new, and drop those that are over."""
        now = time.monotonic()
        for source, warning in list(self._warnings.items()):
            if warning.text != warning.logged:
                if now - warning.logged_at >= _SECONDS_BETWEEN_LINES:
                    warning.logged, warning.logged_at = warning.text, now
                    self._warn(source, warning.text)
            elif now - warning.seen_at > _SECONDS_STANDING:
                del self._warnings[source]
                if self._alerts:
                    self._alerts.clear(source)

    def _warn(self, source: str, text: str) -> None:
        if self._alerts:
            self._alerts.set(source, text)
        else:
            self._node.get_logger().warning(log_text(text))
