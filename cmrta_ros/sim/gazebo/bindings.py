"""Gazebo's Python modules, whose names carry their version."""

from importlib.util import find_spec
from typing import NamedTuple


class Bindings(NamedTuple):
    """The names of two modules that work together."""

    transport: str
    messages: str


# Harmonic's own, and the next, which can talk to a Harmonic server.
_KNOWN = (Bindings("gz.transport13", "gz.msgs10"), Bindings("gz.transport14", "gz.msgs11"))


def find_bindings() -> Bindings | None:
    """Return the first known bindings that can be imported, or None."""
    return next((each for each in _KNOWN if all(map(find_spec, ("gz", *each)))), None)
