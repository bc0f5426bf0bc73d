"""How long a robot stays out of the fleet when only another try can show that it is well."""

import math

# Seconds.
FIRST_DELAY = 10.0
LONGEST_DELAY = 60.0


class Backoff:
    """Holds the reason for a fault for a while, and twice as long at each one that follows."""

    def __init__(self) -> None:
        self._delay = FIRST_DELAY
        self._until = -math.inf
        self._reason = ""

    def reason(self, now: float) -> str:
        return self._reason if now < self._until else ""

    def begin(self, reason: str, now: float) -> None:
        self._reason, self._until = reason, now + self._delay
        self._delay = min(2 * self._delay, LONGEST_DELAY)

    def end(self) -> None:
        """Allow the next try at once. If that fails, the delays go on growing."""
        self._until = -math.inf

    def reset(self) -> None:
        """Note that the robot has proved to be well."""
        self._delay = FIRST_DELAY
