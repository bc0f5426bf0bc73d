"""Places in long work at which a background thread can let more urgent threads go first.

Python's threads have no priorities, and share one interpreter lock.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_PAUSE: ContextVar[Callable[[], object] | None] = ContextVar("pause", default=None)


def pause_point() -> None:
    """Call the function that this thread has given to `pausing`, if any."""
    if pause := _PAUSE.get():
        pause()


@contextmanager
def pausing(pause: Callable[[], object]) -> Iterator[None]:
    """Have this thread call `pause` at each `pause_point` within the block."""
    token = _PAUSE.set(pause)
    try:
        yield
    finally:
        _PAUSE.reset(token)
