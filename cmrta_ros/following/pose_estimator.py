"""Where a robot is, from its odometry and its localisation."""

import math
from collections import deque

from cmrta_ros.model import InputError, Pose

_ODOMETRY_KEPT = 200


class PoseEstimator:
    """Each robot's odometry has its own origin, so by itself it rarely says where the robot is.

    In order of preference, the place is the last localisation moved on by the odometry since, the
    odometry itself when it is in the frame of the plans, or the odometry counted from `start`.
    """

    def __init__(self, robot: str, frame: str) -> None:
        self.start: Pose | None = None
        self._robot = robot
        self._frame = frame.removeprefix("/")
        self._odometry: deque[tuple[float, Pose]] = deque(maxlen=_ODOMETRY_KEPT)
        self._odometry_frame = ""
        self._fix: Pose | None = None
        self._odometry_at_fix: Pose | None = None

    @property
    def has_odometry(self) -> bool:
        return bool(self._odometry)

    @property
    def has_input(self) -> bool:
        return bool(self._odometry or self._fix)

    def update_odometry(self, stamp: float, frame: str, pose: Pose) -> None:
        frame = frame.removeprefix("/")
        if self._odometry and (frame != self._odometry_frame or stamp < self._odometry[-1][0] - 1):
            # The odometry has started over, so readings before and after cannot be compared.
            self._fix = self._fix and self.pose()
            self._odometry.clear()
            self._odometry_at_fix = None
        self._odometry.append((stamp, pose))
        self._odometry_frame = frame
        self._odometry_at_fix = self._odometry_at_fix or pose

    def update_localization(self, stamp: float, pose: Pose) -> None:
        self._fix = pose
        self._odometry_at_fix = self._odometry_at(stamp)

    def pose(self) -> Pose:
        """Return the place, or raise InputError saying what would make it known."""
        latest = self._odometry[-1][1] if self._odometry else None
        if self._fix:
            if latest and self._odometry_at_fix:
                return _compose(self._fix, _relative(latest, self._odometry_at_fix))
            return self._fix
        if latest and self._odometry_frame == self._frame:
            return latest
        if latest and self.start:
            return _compose(self.start, latest)
        raise InputError(
            f"the odometry is in the frame {self._odometry_frame!r}, but plans are made in "
            f"{self._frame!r}: publish {self._robot}/amcl_pose, or set robot.{self._robot}.start "
            "to where that odometry begins, or set frame_id if all robots share that frame"
        )

    def _odometry_at(self, stamp: float) -> Pose | None:
        if not self._odometry:
            return None
        for then, pose in reversed(self._odometry):
            if then <= stamp:
                return pose
        # A latched fix is older than all that was heard. Others have no stamp, or another clock's.
        heard_from_the_start = stamp > 0 and len(self._odometry) < _ODOMETRY_KEPT
        return self._odometry[0 if heard_from_the_start else -1][1]


def _compose(base: Pose, step: Pose) -> Pose:
    yaw = base.yaw or 0.0
    cos, sin = math.cos(yaw), math.sin(yaw)
    return Pose(
        base.x + cos * step.x - sin * step.y,
        base.y + sin * step.x + cos * step.y,
        math.remainder(yaw + (step.yaw or 0.0), math.tau),
    )


def _relative(pose: Pose, base: Pose) -> Pose:
    """Return `pose` as seen from `base`."""
    return _compose(
        Pose(0, 0, -(base.yaw or 0.0)), Pose(pose.x - base.x, pose.y - base.y, pose.yaw)
    )
