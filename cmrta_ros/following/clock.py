"""A follower's own time, taken from a clock that may pause or jump."""

# Seconds. Steps come many times a second, so a longer one is the clock being set.
_MAX_STEP = 10.0


class MonotonicClock:
    """Counts the seconds since the first reading, and never goes back.

    Attributes:
        now: Without the jumps, so that setting the clock ends no drive and no work.
        elapsed: With the jumps ahead: the allocator has long given up on a suspended process.
    """

    def __init__(self) -> None:
        self.now = self.elapsed = 0.0
        self._reading: float | None = None

    def advance(self, reading: float) -> None:
        """Move on by as much as the caller's clock has since its last `reading`."""
        if self._reading is not None:
            passed = max(0.0, reading - self._reading)
            self.elapsed += passed
            self.now += passed if passed <= _MAX_STEP else 0.0
        self._reading = reading
