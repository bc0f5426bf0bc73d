"""Places in long work at which a background thread can let more urgent threads go first.

Python's threads have no priorities, and share one interpreter lock.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

# It waits for a moment if the thread should, and returns whether it did.
Pause = Callable[[], bool]

_PAUSE: ContextVar[Pause] = ContextVar("pause", default=lambda: False)


def pause_point() -> None:
    """Wait for as long as any function does that this thread has given to `pausing`."""
    pause = _PAUSE.get()
    while pause():
        pass


def pausing(pause: Pause) -> AbstractContextManager[None]:
    """Have this thread call `pause` too at each `pause_point` within the block."""
    outer = _PAUSE.get()
    return _only(lambda: pause() or outer())


class LockAroundPauses:
    """A lock for work with pause points. Its holder does not pause while a thread waits for it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._waiting: set[int] = set()

    @contextmanager
    def held(self) -> Iterator[None]:
        outer, thread = _PAUSE.get(), threading.get_ident()
        self._waiting.add(thread)
        with self._lock, _only(lambda: not self._waiting and outer()):
            self._waiting.remove(thread)
            yield


@contextmanager
def _only(pause: Pause) -> Iterator[None]:
    token = _PAUSE.set(pause)
    try:
        yield
    finally:
        _PAUSE.reset(token)
