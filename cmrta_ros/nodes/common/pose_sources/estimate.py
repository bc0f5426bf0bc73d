"""What a pose source gives, and how its age is measured."""

import math
from collections.abc import Callable
from typing import NamedTuple

from cmrta_ros.model import InputError, Pose


class PoseEstimate(NamedTuple):
    """A pose, and the seconds since it was last confirmed."""

    pose: Pose
    age: float


class AgeMonitor:
    """Measures the age of an input from its arrival, so the sender's clock need not agree.

    Ask for the age at every step. No step counts for more than half of `timeout`, so a clock that
    is set makes nothing stale.

    Args:
        what: The input, for the error.
        now: Returns the time in seconds.
    """

    def __init__(self, what: str, now: Callable[[], float], timeout: float) -> None:
        self._what = what
        self._now = now
        self._timeout = timeout
        self._asked_at = math.inf
        self._age = 0.0

    def reset(self) -> None:
        """Note that the input has just been updated."""
        self._asked_at, self._age = self._now(), 0.0

    def age(self) -> float:
        """Return the seconds since `reset`, or raise InputError if they exceed the timeout."""
        now = self._now()
        self._age += min(max(0.0, now - self._asked_at), self._timeout / 2)
        self._asked_at = now
        if self._age > self._timeout:
            raise InputError(f"{self._what} has not been updated for over {self._timeout:g} s")
        return self._age
