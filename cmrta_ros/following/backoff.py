"""Exponential backoff, for faults whose end only another attempt can show."""

import math

# Seconds.
_FIRST_DELAY = 10.0
_MAX_DELAY = 60.0


class Backoff:
    """Reports a fault for a delay, which doubles with each fault until `reset`."""

    def __init__(self) -> None:
        self._delay = _FIRST_DELAY
        self._until = -math.inf
        self._reason = ""

    def reason(self, now: float) -> str:
        """Return the reason for the fault whose delay is still running, or ""."""
        return self._reason if now < self._until else ""

    def begin(self, reason: str, now: float) -> None:
        """Start the delay for a new fault."""
        self._reason, self._until = reason, now + self._delay
        self._delay = min(2 * self._delay, _MAX_DELAY)

    def end(self) -> None:
        """Allow the next attempt at once. If that fails, the delays go on growing."""
        self._until = -math.inf

    def reset(self) -> None:
        """Go back to the shortest delay, after an attempt has succeeded."""
        self._delay = _FIRST_DELAY
