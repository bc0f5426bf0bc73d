"""Holding a background thread back while the node has more urgent work."""

import threading
import time
from contextlib import AbstractContextManager

from cmrta_ros.common.pause_points import pausing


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

    def job(self) -> AbstractContextManager[None]:
        """Return a context for one job of the calling thread."""
        seconds_left = self._max_seconds

        def pause() -> None:
            nonlocal seconds_left
            if seconds_left > 0 and not self._is_open.is_set():
                began = time.monotonic()
                self._is_open.wait(seconds_left)
                seconds_left -= time.monotonic() - began

        return pausing(pause)
