"""When a drive has gone on too long, so that no robot waits for ever."""

import math

# Metres.
LEAST_PROGRESS = 0.05


class Patience:
    """Two clocks for one errand.

    One runs while the robot gets no further along its course. The other runs while traffic keeps
    it from getting nearer to its goal than it has been, which also ends dances that go in circles.
    """

    def __init__(self, *, speed: float, stall_timeout: float, traffic_timeout: float) -> None:
        self._speed = speed
        self._stall_timeout = stall_timeout
        self._traffic_timeout = traffic_timeout
        self._stalled = self._hindered = 0.0
        self._left_at_last_progress = self._least_left = math.inf
        self._most_left = 0.0

    @property
    def is_stalled(self) -> bool:
        return self._stalled > self._stall_timeout

    @property
    def is_worn_out(self) -> bool:
        # Backing out, or going round by another aisle, takes time to make up for.
        setback = max(0.0, self._most_left - self._least_left)
        return self._hindered > self._traffic_timeout + 2 * setback / self._speed

    def note(self, seconds: float, left: float, *, is_waiting: bool, is_in_traffic: bool) -> None:
        """Take in that `seconds` have passed, and that `left` metres are still to be driven."""
        if left <= self._left_at_last_progress - LEAST_PROGRESS:
            self._stalled, self._left_at_last_progress = 0.0, left
        self._left_at_last_progress = max(self._left_at_last_progress, left - LEAST_PROGRESS)
        self._stalled += 0.0 if is_waiting else seconds
        if left <= self._least_left - LEAST_PROGRESS:
            self._hindered, self._least_left, self._most_left = 0.0, left, left
        self._most_left = max(self._most_left, left)
        self._hindered += seconds if is_in_traffic else 0.0
