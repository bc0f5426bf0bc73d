"""Places in long work at which a background thread can let more urgent threads go first.

Python's threads have no priorities, and share one interpreter lock. Work with pause points that
holds any other lock, as a `cached_property` does, uses `PauseAwareLock` or `without_pauses`.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

# It waits briefly if the thread should, and returns whether it did.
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
    return _replacing_pause(lambda: pause() or outer())


def without_pauses() -> AbstractContextManager[None]:
    """Have this thread pass every `pause_point` within the block."""
    return _replacing_pause(lambda: False)


class PauseAwareLock:
    """A lock for work with pause points. Its holder does not pause while a thread waits for it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._waiting: set[int] = set()

    @contextmanager
    def held(self) -> Iterator[None]:
        outer, thread = _PAUSE.get(), threading.get_ident()
        self._waiting.add(thread)
        with self._lock, _replacing_pause(lambda: not self._waiting and outer()):
            self._waiting.remove(thread)
            yield


@contextmanager
def _replacing_pause(pause: Pause) -> Iterator[None]:
    token = _PAUSE.set(pause)
    try:
        yield
    finally:
        _PAUSE.reset(token)
