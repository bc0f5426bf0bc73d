"""The true poses of a fleet over time."""

import tempfile
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from cmrta_ros.model import FloatArray, Pose

# The values that a recorder holds before it writes them to its file.
_BUFFER_SIZE = 2**16


@dataclass(frozen=True, eq=False)
class Trace:
    """Where each robot really was.

    Attributes:
        times: Rising seconds, of shape (samples,).
        poses: x, y and yaw, of shape (samples, robots, 3). That of a long run is mapped from a
            temporary file, so read it in slices.
    """

    robots: tuple[str, ...]
    times: FloatArray
    poses: FloatArray

    def track(self, robot: str) -> FloatArray:
        """Return the positions of one robot, of shape (samples, 2)."""
        return self.poses[:, self.robots.index(robot), :2]


class TraceRecorder:
    """Collects poses at a fixed period, in memory that does not grow with the length of the run."""

    def __init__(self, robots: Sequence[str], *, rate: float) -> None:
        """`rate` is the samples a second, of which the first is at time 0."""
        self._robots = tuple(robots)
        self._rate = rate
        self._samples = 0
        self._last = array("d")
        self._buffer = array("d")
        self._file = tempfile.TemporaryFile()  # noqa: SIM115

    @property
    def last_time(self) -> float:
        return (self._samples - 1) / self._rate

    @property
    def next_time(self) -> float:
        return self._samples / self._rate

    def record(self, poses: Iterable[Pose]) -> None:
        """Add the next sample: a pose for each robot, in their order."""
        self._last = array("d", [value for p in poses for value in (p.x, p.y, p.yaw or 0.0)])
        self._append_last()

    def hold_until(self, time: float) -> None:
        """Repeat the last sample up to `time`."""
        while self.last_time < time:
            self._append_last()

    def trace(self) -> Trace:
        """Return the samples so far, which stay readable after `close`."""
        shape = (self._samples, len(self._robots), 3)
        if self._file.tell():
            self._flush()
            poses: FloatArray = np.memmap(self._file, np.float64, "r", shape=shape)
        else:
            poses = np.array(self._buffer).reshape(shape)
        return Trace(self._robots, np.arange(self._samples) / self._rate, poses)

    def close(self) -> None:
        self._file.close()

    def _append_last(self) -> None:
        self._buffer += self._last
        self._samples += 1
        if len(self._buffer) >= _BUFFER_SIZE:
            self._flush()

    def _flush(self) -> None:
        self._file.write(self._buffer)
        self._file.flush()
        del self._buffer[:]
