"""When a search ends."""

import threading
import time


class Budget:
    """A limit in seconds or in iterations. The clock runs from when this is made."""

    def __init__(
        self, time_limit: float | None, iterations: int | None, stop: threading.Event | None
    ) -> None:
        self.time_limit = time_limit
        self._iterations = iterations
        self._stop = stop
        self._started = self._search_started = time.monotonic()
        self.iteration = 0

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def is_stopped(self) -> bool:
        return self._stop is not None and self._stop.is_set()

    def is_late(self) -> bool:
        return self.is_stopped or (self.time_limit is not None and self.seconds >= self.time_limit)

    def start_search(self) -> None:
        """Count progress from here, so that slow distances do not eat the search's hot phase."""
        self._search_started = time.monotonic()

    def progress(self) -> float:
        """Return the share of the search that has passed."""
        if self.time_limit is None:
            return self.iteration / self._iterations if self._iterations else 1.0
        span = self._started + self.time_limit - self._search_started
        return min((time.monotonic() - self._search_started) / span, 1.0) if span > 0 else 1.0

    def has_room(self) -> bool:
        """Whether one more iteration of the usual length would end within the limit."""
        if self.is_stopped or self.progress() >= 1:
            return False
        if self.time_limit is None or self.iteration == 0:
            return True
        usual = (time.monotonic() - self._search_started) / self.iteration
        return self.seconds + usual <= self.time_limit
