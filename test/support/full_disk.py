"""A disk without room, for this process."""

import resource
from contextlib import contextmanager


@contextmanager
def no_room_to_write(beyond=0):
    """No file can be written past the first `beyond` bytes."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (beyond, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
