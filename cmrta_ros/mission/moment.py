"""The time of a mission, which is told to it and never read."""

from typing import NamedTuple

# However fast a simulation runs, its messages need some real time to arrive.
_WALL_GRACE_SECONDS = 1.0


class Moment(NamedTuple):
    """Seconds on the mission's clock, perhaps a simulated one, and on the wall. Both only rise."""

    clock: float = 0.0
    wall: float = 0.0

    def surely_after(self, earlier: "Moment", seconds: float) -> bool:
        """For giving up on something: a clock that stands still or leaps does not bring it on."""
        waited = self.wall - earlier.wall > min(seconds, _WALL_GRACE_SECONDS)
        return waited and self.clock - earlier.clock > seconds

    def possibly_after(self, earlier: "Moment", seconds: float) -> bool:
        """For repeating something: whichever clock runs faster brings it on."""
        return max(self.clock - earlier.clock, self.wall - earlier.wall) >= seconds


class Timeline:
    """Turns the readings of a clock that may be reset into moments that only move on."""

    def __init__(self, clock: float = 0.0) -> None:
        self.now = Moment(clock)
        self._readings: tuple[float, float] | None = None

    def advance(self, clock: float, wall: float) -> None:
        last_clock, last_wall = self._readings or (clock, wall)
        # A simulated clock reads zero until its first message, which may be any time at all.
        passed = max(0.0, clock - last_clock) if last_clock else 0.0
        self.now = Moment(self.now.clock + passed, self.now.wall + wall - last_wall)
        self._readings = (clock, wall)
