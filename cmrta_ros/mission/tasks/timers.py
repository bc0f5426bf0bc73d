"""A timer for each of many tasks, at no cost until one is due."""

import heapq

# Entries that have been replaced stay in the heap, but never outnumber the others by more.
_MAX_STALE_SURPLUS = 64


class Timers:
    """Keeps at most one time for each task id, on any one clock."""

    def __init__(self) -> None:
        self._times: dict[str, float] = {}
        self._heap: list[tuple[float, str]] = []

    def __len__(self) -> int:
        return len(self._times)

    def start(self, task: str, time: float) -> None:
        """Have `task` due at `time`, in place of any earlier timer."""
        self._times[task] = time
        heapq.heappush(self._heap, (time, task))
        if len(self._heap) > 2 * len(self._times) + _MAX_STALE_SURPLUS:
            self._heap = sorted((due, each) for each, due in self._times.items())

    def cancel(self, task: str) -> None:
        self._times.pop(task, None)

    def take_due(self, now: float) -> list[str]:
        """Return the tasks whose time has come, earliest first, and end their timers."""
        due = []
        while self._heap and self._heap[0][0] <= now:
            time, task = heapq.heappop(self._heap)
            if self._times.get(task) == time:
                del self._times[task]
                due.append(task)
        return due
