"""Switches for the parts of the tuned engine, so that a benchmark can show what each gives."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from cmrta_ros.model import InputError

PARTS: dict[str, str] = {
    "swarm": "all that particles share, the flock too; without it, each anneals alone",
    "merge": "taking over legs from other plans, by edge assembly",
    "leader draw": "drawing the leader from the front; without it, the pick leads",
    "sweep": "starting each route as a trip to a remote task in its own sector",
    "fresh starts": "the rovers' new plans; without them, rovers only change plans of the front",
    "ruin and repair": "removing strings of tasks, and inserting each at its cheapest place",
    "tail swap": "swapping the tails of two routes",
}

_switched_off: ContextVar[frozenset[str]] = ContextVar("switched_off", default=frozenset())


@contextmanager
def without(*names: str) -> Iterator[None]:
    """Switch the named parts off for each `solve` that this thread calls within the context."""
    for name in names:
        if name not in PARTS:
            raise InputError(f"there is no part named {name!r}; choose from {', '.join(PARTS)}")
    token = _switched_off.set(_switched_off.get().union(names))
    try:
        yield
    finally:
        _switched_off.reset(token)


def is_on(name: str) -> bool:
    return name not in _switched_off.get()
