"""A command for a differential base."""

from typing import NamedTuple


class Velocity(NamedTuple):
    """Metres per second forwards, and radians per second anticlockwise, as in a Twist."""

    linear: float
    angular: float


STANDSTILL = Velocity(0.0, 0.0)
