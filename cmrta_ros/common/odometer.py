"""How far a robot has driven, from poses that are noisy and may jump."""

import math
from collections import deque
from itertools import pairwise

from cmrta_ros.model import Point

# Metres. Five times the spread between two poses that each have 5 cm of noise.
DEADBAND = 0.35
# Metres that a pose may move beyond what the robot can drive, before that is a jump.
JUMP_MARGIN = 1.0
_MAX_STRETCH = 2.0


class Odometer:
    """Adds up chords of at least `DEADBAND`, so that the noise of a parked robot counts nothing.

    Attributes:
        position: The latest position, if there was one.
    """

    def __init__(self, position: Point | None = None) -> None:
        self.position = position
        self.metres = 0.0
        # The ends of the latest chords of this drive.
        self._ends: deque[Point] = deque([position] if position else [], maxlen=4)
        self._last_step = 0.0

    def update(self, position: Point, *, max_distance: float) -> bool:
        """Count the metres to `position`, and return whether it is a jump of the localization.

        Args:
            max_distance: The most metres that the robot can have driven since the position before.
        """
        step = math.dist(self.position or position, position)
        if step > max_distance + JUMP_MARGIN:
            # The jump hides one step of the drive, and the step before is the best guess of it.
            self.restart_at(position, min(self._last_step, max_distance))
            return True
        if step >= DEADBAND and self.position and self.position != self._ends[-1]:
            # This step is a chord by itself, and one from further back would cut off a sharp turn.
            self._add_chord(self.position)
        self.position, self._last_step = position, step
        if not self._ends:
            self._ends.append(position)
        elif math.dist(self._ends[-1], position) >= DEADBAND:
            self._add_chord(position)
        return False

    def flush(self) -> None:
        """Count up to the latest position. Call it where a drive ends, or a chord cuts the turn."""
        if self.position:
            self.metres += math.dist(self._ends[-1], self.position)
            self._ends = deque([self.position], maxlen=4)

    def take_metres(self) -> float:
        """Return `metres`, and count on from zero."""
        metres, self.metres = self.metres, 0.0
        return metres

    def restart_at(self, position: Point, metres: float) -> None:
        """Go on from `position`, which the robot has reached by driving `metres` unobserved."""
        self.flush()
        self.metres += metres
        self.position, self._ends = position, deque([position], maxlen=4)

    def _add_chord(self, end: Point) -> None:
        self.metres += math.dist(self._ends[-1], end)
        self._ends.append(end)
        if len(self._ends) == 4:
            self.metres += _cut_corner(*self._ends)


def _cut_corner(*ends: Point) -> float:
    """Return the metres that the middle one of three chords cut off a corner of the other two."""
    headings = [math.atan2(b[1] - a[1], b[0] - a[0]) for a, b in pairwise(ends)]
    into, out_of = (math.remainder(b - a, math.tau) for a, b in pairwise(headings))
    # Noise makes a zigzag, and a corner two turns to one side.
    if into * out_of <= 0:
        return 0.0
    # The law of sines, kept finite for a hairpin.
    stretch = math.cos((into - out_of) / 2) / max(math.cos((into + out_of) / 2), 1e-9)
    return math.dist(ends[1], ends[2]) * (min(stretch, _MAX_STRETCH) - 1)
