"""Keeping periodic work from crowding out the rest of a node's."""

import time
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Generic, ParamSpec

_Arguments = ParamSpec("_Arguments")
# A callback takes at most about a tenth of the node's time, however large the mission.
_REST_PER_WORK = 10


class Throttle(Generic[_Arguments]):
    """Runs a callback at most every `period` seconds of real time, and less often if it is slow."""

    def __init__(self, period: float, callback: Callable[_Arguments, object]) -> None:
        self._period = period
        self._callback = callback
        self._next_run = 0.0

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._next_run

    def run(self, *args: _Arguments.args, **kwargs: _Arguments.kwargs) -> bool:
        """Run the callback if it is due, and return whether it was."""
        if not self.is_due:
            return False
        self.run_now(*args, **kwargs)
        return True

    def run_now(self, *args: _Arguments.args, **kwargs: _Arguments.kwargs) -> None:
        """Run the callback, due or not. The next run is put off as after any other."""
        began = time.thread_time()
        self._callback(*args, **kwargs)
        worked = time.thread_time() - began
        self._next_run = time.monotonic() + max(self._period, _REST_PER_WORK * worked)


class BackgroundThrottle(Generic[_Arguments]):
    """A `Throttle` whose callback runs in `thread`, and so must only read what does not change."""

    def __init__(
        self, period: float, callback: Callable[_Arguments, object], thread: Executor
    ) -> None:
        self._throttle = Throttle(period, callback)
        self._thread = thread
        self._running: Future[bool] | None = None

    def run(self, *args: _Arguments.args, **kwargs: _Arguments.kwargs) -> bool:
        """Start the callback if it is due, and return whether it was.

        An error in its last run is raised here.
        """
        if self._running and self._running.done():
            running, self._running = self._running, None
            running.result()
        if self._running or not self._throttle.is_due:
            return False
        self._running = self._thread.submit(self._throttle.run, *args, **kwargs)
        return True
