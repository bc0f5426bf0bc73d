"""Holding a background thread back while the node has more urgent work."""

import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from cmrta_ros.common.pause_points import pausing

# So often a paused thread looks whether another needs a lock that it holds.
_POLL_SECONDS = 0.02


class PauseGate:
    """While it is closed, a job waits at its pause points, but for only `max_seconds` in all."""

    def __init__(self, max_seconds: float) -> None:
        self._max_seconds = max_seconds
        self._is_open = threading.Event()
        self._is_open.set()

    def set_closed(self, is_closed: bool) -> None:
        if is_closed:
            self._is_open.clear()
        else:
            self._is_open.set()

    @contextmanager
    def closed(self) -> Iterator[None]:
        self.set_closed(True)
        try:
            yield
        finally:
            self.set_closed(False)

    def job(self) -> AbstractContextManager[None]:
        """Return a context for one job of the calling thread."""
        seconds_left = self._max_seconds

        def pause() -> bool:
            nonlocal seconds_left
            if seconds_left <= 0 or self._is_open.is_set():
                return False
            began = time.monotonic()
            self._is_open.wait(min(seconds_left, _POLL_SECONDS))
            seconds_left -= time.monotonic() - began
            return True

        return pausing(pause)
