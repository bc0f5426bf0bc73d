"""Where a robot is, from its odometry and its localization."""

import math
from collections import deque

from cmrta_ros.model import InputError, Pose

_ODOMETRY_BUFFER = 200


class PoseEstimator:
    """Estimates the pose of `robot` in `frame`, the frame of the plans.

    In order of preference, the pose is the last localization moved on by the odometry since, the
    odometry itself when it is in the frame of the plans, or the odometry counted from `start`.

    Attributes:
        start: The pose at which the odometry is zero, if that is known.
    """

    def __init__(self, robot: str, frame: str) -> None:
        self.start: Pose | None = None
        self._robot = robot
        self._frame = frame.removeprefix("/")
        self._odometry: deque[tuple[float, Pose]] = deque(maxlen=_ODOMETRY_BUFFER)
        self._odometry_frame = ""
        self._fix: Pose | None = None
        self._odometry_at_fix: Pose | None = None

    @property
    def has_odometry(self) -> bool:
        """Whether any odometry has arrived."""
        return bool(self._odometry)

    @property
    def has_input(self) -> bool:
        """Whether any odometry or localization has arrived."""
        return bool(self._odometry or self._fix)

    def update_odometry(self, stamp: float, frame: str, pose: Pose) -> None:
        """Record an odometry reading in its own `frame`. `stamp` is in seconds."""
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
        """Record that the robot was at `pose`, in the frame of the plans, at `stamp`."""
        self._fix = pose
        self._odometry_at_fix = self._odometry_at(stamp)

    def pose(self) -> Pose:
        """Return the pose, or raise InputError saying what would make it known."""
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
        # A latched fix is older than all the odometry. Others have no stamp, or another clock's.
        has_first_odometry = stamp > 0 and len(self._odometry) < _ODOMETRY_BUFFER
        return self._odometry[0 if has_first_odometry else -1][1]


def _compose(base: Pose, step: Pose) -> Pose:
    """Return the pose that is `step` as seen from `base`."""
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
