"""Where a robot's home is, when none is configured."""

import math
from dataclasses import dataclass, field

from cmrta_ros.common.odometer import DEADBAND
from cmrta_ros.mission.fleet.range_counter import PoseChange
from cmrta_ros.model import Pose


@dataclass
class HomeTracker:
    """The home follows the robot's pose until the robot sets off, as its first pose may be wrong.

    Attributes:
        was_dispatched: It has had a route to drive, so a small move is no longer a correction.
    """

    pose: Pose | None = None
    was_dispatched: bool = False
    has_set_off: bool = False
    _before_jump: Pose | None = field(default=None, init=False)

    def note_dispatched(self) -> None:
        self.was_dispatched = True

    def note_recalled(self) -> None:
        """Record that it stands with an empty route. If it never left, it may still be moved."""
        self.was_dispatched = self.has_set_off

    def note_set_off(self) -> None:
        self.has_set_off = True

    def note_pose_change(self, change: PoseChange) -> None:
        """Undo what a jump did to the home, when the pose comes back."""
        if change is not PoseChange.DRIVE:
            earlier, self._before_jump = self._before_jump, self.pose
            if change is PoseChange.JUMP_BACK:
                self.pose = earlier

    def follow(self, pose: Pose, *, is_correction: bool) -> bool:
        """Move the home to `pose`, or note that the robot has set off.

        Return whether the robot was further from its home than noise explains.
        """
        home = self.pose
        has_moved = home is None or math.dist(pose.position, home.position) >= DEADBAND
        if home and self.was_dispatched and not is_correction:
            self.has_set_off = has_moved
        else:
            self.pose = pose
        return has_moved
