"""What the operator is to be told."""

from collections import deque
from collections.abc import Mapping
from typing import Literal, NamedTuple

from cmrta_ros.common.text import printable

Level = Literal["info", "warning", "error"]

_MAX_ALERTS = 100
_MAX_MESSAGES = 1000
_LONGEST_TEXT = 600


class LogMessage(NamedTuple):
    """One line of printable text."""

    level: Level
    text: str


class Alerts:
    """Messages for the log, and alerts: messages that stand until their source clears them."""

    def __init__(self) -> None:
        self._active: dict[str, LogMessage] = {}
        self._messages: deque[LogMessage] = deque(maxlen=_MAX_MESSAGES)

    @property
    def active(self) -> Mapping[str, LogMessage]:
        """The alerts that stand, by source."""
        return self._active

    def log(self, text: str, level: Level = "info") -> None:
        self._messages.append(LogMessage(level, log_text(text)))

    def set(self, source: str, text: str, level: Level = "warning") -> None:
        """Raise or replace the alert of `source`. It is logged once, however often it is set."""
        alert = LogMessage(level, log_text(text))
        if self._active.pop(source, None) != alert:
            self._messages.append(alert)
        self._active[source] = alert
        if len(self._active) > _MAX_ALERTS:
            del self._active[next(iter(self._active))]

    def clear(self, source: str) -> None:
        self._active.pop(source, None)

    def take_messages(self) -> list[LogMessage]:
        """Return what has been logged since the last call."""
        messages = list(self._messages)
        self._messages.clear()
        return messages


def log_text(text: str) -> str:
    """Return `text` as one printable line, cut short if it is very long."""
    return printable(text if len(text) <= _LONGEST_TEXT else text[:_LONGEST_TEXT] + "...")
