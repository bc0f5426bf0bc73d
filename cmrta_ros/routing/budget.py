"""The stopping criterion of a search."""

import threading
import time


class Budget:
    """A limit in seconds or in iterations. The clock runs from when this is made.

    Args:
        stop: Setting this event ends the search too.

    Attributes:
        iteration: How many iterations are done. The caller counts them.
    """

    def __init__(
        self, time_limit: float | None, iterations: int | None, stop: threading.Event | None
    ) -> None:
        self.time_limit = time_limit
        self.iterations = iterations
        self._stop = stop
        self._started = self._phase_started = time.monotonic()
        self._phase_seconds = time_limit or 0.0
        self.iteration = 0

    @property
    def seconds(self) -> float:
        """The seconds since this was made."""
        return time.monotonic() - self._started

    @property
    def is_stopped(self) -> bool:
        """Whether the `stop` event is set."""
        return self._stop is not None and self._stop.is_set()

    def is_past(self, share: float) -> bool:
        """Return whether the search is stopped, or has used `share` of the phase's seconds."""
        return self.is_stopped or (self.time_limit is not None and self.progress() >= share)

    def start_phase(self) -> None:
        """Count progress from now on, so that slow set-up does not use up the high temperatures."""
        self._phase_started = time.monotonic()
        self.reserve(0.0)

    def reserve(self, seconds: float) -> None:
        """Keep `seconds`, but at most a third of the phase, for after it."""
        if self.time_limit is not None:
            length = self.time_limit - (self._phase_started - self._started)
            self._phase_seconds = length - min(seconds, length / 3)

    def progress(self) -> float:
        """Return the share of the phase that has passed."""
        if self.time_limit is None:
            return self.iteration / self.iterations if self.iterations else 1.0
        if self._phase_seconds <= 0:
            return 1.0
        return min((time.monotonic() - self._phase_started) / self._phase_seconds, 1.0)

    def has_room(self, first_seconds: float = 0.0) -> bool:
        """Return whether one more iteration of the usual length would end within the limit.

        Args:
            first_seconds: About how long the first will take.
        """
        if self.is_stopped or self.progress() >= 1:
            return False
        if self.time_limit is None:
            return True
        if self.iteration == 0:
            return first_seconds <= (1 - self.progress()) * self._phase_seconds
        return self.progress() * (1 + 1 / self.iteration) <= 1
