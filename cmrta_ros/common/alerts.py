"""What the operator is to be told."""

from collections import deque
from collections.abc import Mapping
from typing import Literal, NamedTuple

Level = Literal["info", "warning", "error"]

_MOST_ALERTS = 100
_MOST_MESSAGES = 1000
_LONGEST_TEXT = 600


class LogMessage(NamedTuple):
    """One line of printable text."""

    level: Level
    text: str


class Alerts:
    """Messages for the log, and alerts: messages that stand until their source clears them."""

    def __init__(self) -> None:
        self._active: dict[str, LogMessage] = {}
        self._messages: deque[LogMessage] = deque(maxlen=_MOST_MESSAGES)

    @property
    def active(self) -> Mapping[str, LogMessage]:
        """The alerts that stand, by source."""
        return self._active

    def log(self, text: str, level: Level = "info") -> None:
        self._messages.append(LogMessage(level, printable(text)))

    def set(self, source: str, text: str, level: Level = "warning") -> None:
        """Raise or replace the alert of `source`. It is logged once, however often it is set."""
        alert = LogMessage(level, printable(text))
        if self._active.pop(source, None) != alert:
            self._messages.append(alert)
        self._active[source] = alert
        if len(self._active) > _MOST_ALERTS:
            del self._active[next(iter(self._active))]

    def clear(self, source: str) -> None:
        self._active.pop(source, None)

    def take_messages(self) -> list[LogMessage]:
        """Return what has been logged since the last call."""
        messages = list(self._messages)
        self._messages.clear()
        return messages


def printable(text: str) -> str:
    """Return `text` shortened, with what a terminal would take as a command spelt out."""
    if len(text) > _LONGEST_TEXT:
        text = text[:_LONGEST_TEXT] + "..."
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)
