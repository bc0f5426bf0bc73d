"""How far a robot has driven, from poses that are noisy and may jump."""

import math

from cmrta_ros.model import Point

# Metres. Five times the spread between two poses that each have 5 cm of noise.
DEADBAND = 0.35
# Metres that a pose may move beyond what the robot can drive, before that is a jump.
JUMP_MARGIN = 1.0


class Odometer:
    """Adds up chords of at least `DEADBAND`, so that the noise of a parked robot counts nothing.

    Attributes:
        place: The latest position, if there was one.
    """

    def __init__(self, place: Point | None = None) -> None:
        self.place = place
        self.metres = 0.0
        self._counted_to = place
        self._last_step = 0.0

    def update(self, place: Point, *, reach: float) -> bool:
        """Take a position, and return whether it is a jump of the localisation.

        Args:
            reach: The most metres that the robot can have driven since the position before.
        """
        step = math.dist(self.place or place, place)
        if step > reach + JUMP_MARGIN:
            # The jump hides one step of the drive, and the step before is the best guess of it.
            self.restart_at(place, min(self._last_step, reach))
            return True
        self.place, self._last_step = place, step
        if self._counted_to is None or math.dist(self._counted_to, place) >= DEADBAND:
            self.flush()
        return False

    def flush(self) -> None:
        """Count up to the latest position. Call it where a drive ends, or a chord cuts the turn."""
        if self.place and self._counted_to:
            self.metres += math.dist(self._counted_to, self.place)
        self._counted_to = self.place

    def restart_at(self, place: Point, metres: float) -> None:
        """Go on from `place`, to which the robot came by a way of `metres` that was not seen."""
        self.flush()
        self.metres += metres
        self.place = self._counted_to = place
