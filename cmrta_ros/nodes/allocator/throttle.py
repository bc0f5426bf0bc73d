"""Keeping periodic work from crowding out the rest of a node's."""

import time
from collections.abc import Callable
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

    def run(self, *args: _Arguments.args, **kwargs: _Arguments.kwargs) -> bool:
        """Run the callback if it is due, and return whether it was."""
        if time.monotonic() < self._next_run:
            return False
        began = time.thread_time()
        self._callback(*args, **kwargs)
        worked = time.thread_time() - began
        self._next_run = time.monotonic() + max(self._period, _REST_PER_WORK * worked)
        return True
