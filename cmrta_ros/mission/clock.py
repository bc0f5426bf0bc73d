"""The time of a mission, which is told to it and never read."""

from typing import NamedTuple

# However fast a simulation runs, its messages need some real time to arrive.
_WALL_GRACE_SECONDS = 1.0
# A clock that takes longer to move has stood still, or else this process has.
_LONGEST_TICK_SECONDS = 0.5
# A clock that gains more on the wall in one turn has been set forward.
_LEAP_SECONDS = 5.0


class Timestamp(NamedTuple):
    """Four counts of seconds that only rise.

    Attributes:
        clock: On the mission's clock, which may be simulated.
        wall: In real time.
        running: In real time, but only while the mission's clock runs.
        elapsed: On the mission's clock, without its leaps: the time in which robots drive and work.
    """

    clock: float = 0.0
    wall: float = 0.0
    running: float = 0.0
    elapsed: float = 0.0

    def surely_after(self, earlier: "Timestamp", seconds: float) -> bool:
        """Return whether a timeout has run out. A clock that stands still or leaps ends none."""
        waited = self.running - earlier.running > min(seconds, _WALL_GRACE_SECONDS)
        return waited and self.clock - earlier.clock > seconds

    def possibly_after(self, earlier: "Timestamp", seconds: float) -> bool:
        """Return whether a period has passed, on whichever clock runs faster."""
        return max(self.clock - earlier.clock, self.wall - earlier.wall) >= seconds


class MissionClock:
    """Turns the readings of a clock that may be reset into timestamps, counted on from `start`."""

    def __init__(self, start: float = 0.0) -> None:
        self.now = Timestamp(start)
        self._moved_at = 0.0
        self._readings: tuple[float, float] | None = None

    def advance(self, clock: float, wall: float) -> None:
        """Move `now` on by the seconds that a ROS clock and a steady one have gained."""
        last_clock, last_wall = self._readings or (clock, wall)
        # A simulated clock reads zero until its first message, which may be any time at all.
        passed = max(0.0, clock - last_clock) if last_clock else 0.0
        now = self.now
        on_the_wall, running = now.wall + wall - last_wall, now.running
        if passed:
            running += min(on_the_wall - self._moved_at, _LONGEST_TICK_SECONDS)
            self._moved_at = on_the_wall
        elapsed = passed if passed <= wall - last_wall + _LEAP_SECONDS else wall - last_wall
        self.now = Timestamp(now.clock + passed, on_the_wall, running, now.elapsed + elapsed)
        self._readings = (clock, wall)
