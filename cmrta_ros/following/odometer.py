"""How far a robot has driven, from poses that are noisy and may jump."""

import math
from collections import deque
from itertools import pairwise

from cmrta_ros.model import Point

# Metres. Five times the spread between two poses that each have 5 cm of noise.
DEADBAND = 0.35
# Metres that a pose may move beyond what the robot can drive, before that is a jump.
JUMP_MARGIN = 1.0
_MOST_STRETCH = 2.0


class Odometer:
    """Adds up chords of at least `DEADBAND`, so that the noise of a parked robot counts nothing.

    Attributes:
        place: The latest position, if there was one.
    """

    def __init__(self, place: Point | None = None) -> None:
        self.place = place
        self.metres = 0.0
        # The ends of the latest chords of this drive.
        self._ends: deque[Point] = deque([place] if place else [], maxlen=4)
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
        if not self._ends:
            self._ends.append(place)
        elif (chord := math.dist(self._ends[-1], place)) >= DEADBAND:
            self._ends.append(place)
            self.metres += chord + (_cut_corner(*self._ends) if len(self._ends) == 4 else 0.0)
        return False

    def flush(self) -> None:
        """Count up to the latest position. Call it where a drive ends, or a chord cuts the turn."""
        if self.place:
            self.metres += math.dist(self._ends[-1], self.place)
            self._ends = deque([self.place], maxlen=4)

    def restart_at(self, place: Point, metres: float) -> None:
        """Go on from `place`, to which the robot came by a way of `metres` that was not seen."""
        self.flush()
        self.metres += metres
        self.place, self._ends = place, deque([place], maxlen=4)


def _cut_corner(*ends: Point) -> float:
    """Return the metres that the middle one of three chords cut off a corner of the other two."""
    headings = [math.atan2(b[1] - a[1], b[0] - a[0]) for a, b in pairwise(ends)]
    into, out_of = (math.remainder(b - a, math.tau) for a, b in pairwise(headings))
    # Noise makes a zigzag, and a corner two turns to one side.
    if into * out_of <= 0:
        return 0.0
    # The law of sines, kept finite for a hairpin.
    stretch = math.cos((into - out_of) / 2) / max(math.cos((into + out_of) / 2), 1e-9)
    return math.dist(ends[1], ends[2]) * (min(stretch, _MOST_STRETCH) - 1)
