"""Keeping chores from crowding out the work of a node."""

import time
from collections.abc import Callable

# A chore takes at most about a tenth of the node's time, however large the mission.
_REST_PER_WORK = 10


class Throttle:
    """Runs a chore at most every `period` seconds of real time, and less often if it is slow."""

    def __init__(self, period: float, chore: Callable[[], object]) -> None:
        self._period = period
        self._chore = chore
        self._next_run = 0.0

    def run(self) -> bool:
        """Run the chore if it is due, and return whether it was."""
        if time.monotonic() < self._next_run:
            return False
        began = time.thread_time()
        self._chore()
        worked = time.thread_time() - began
        self._next_run = time.monotonic() + max(self._period, _REST_PER_WORK * worked)
        return True
