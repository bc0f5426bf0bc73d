"""A robot's pose from its own TF tree."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from rclpy.node import Node
from rclpy.time import Time

from cmrta_ros.model import InputError, Pose
from cmrta_ros.nodes.common.conversions.geometry import seconds_from_message, yaw_from_quaternion
from cmrta_ros.nodes.common.pose_sources.estimate import AgeMonitor, PoseEstimate
from cmrta_ros.nodes.common.subscriptions import Subscriptions

# Seconds. Transforms may come a little out of order, but not by this much.
_CLOCK_SET_BACK = 1.0


class TfPoseSource:
    """Gives the pose of `base_frame` in `frame`, by the tree on `topic` and `<topic>_static`.

    Args:
        timeout: Seconds on the clock `now` after which a transform is too old.

    Raises:
        ImportError: tf2_ros is not installed.
    """

    def __init__(
        self,
        node: Node,
        subscriptions: Subscriptions,
        *,
        frame: str,
        base_frame: str,
        topic: str,
        now: Callable[[], float],
        timeout: float,
    ) -> None:
        import tf2_ros
        from tf2_msgs.msg import TFMessage

        self._buffer = tf2_ros.Buffer()
        self._lookup_error = tf2_ros.TransformException
        self._frames = (frame.removeprefix("/"), base_frame.removeprefix("/"))
        self._what = "the transform from {!r} to {!r} on ".format(*self._frames)
        self._what += node.resolve_topic_name(topic)
        self._age_monitor = AgeMonitor(self._what, now, timeout)
        self._stamp = 0.0
        self._pose: Pose | None = None
        self._static: dict[str, Any] = {}
        self._stamps: dict[str, float] = {}
        self._parents: dict[str, str] = {}
        # tf2_ros.TransformListener would read /tf, where the frames of all robots have one name.
        for suffix, callback in (
            ("", self._on_transforms),
            ("_static", self._on_static_transforms),
        ):
            subscriptions.subscribe(
                TFMessage,
                topic + suffix,
                callback,
                depth=100,
                is_stream=not suffix,
                latest_wins=False,
            )

    @property
    def tracks_base(self) -> bool:
        """Whether the robot moves in this tree, even if that does not reach the plans' frame."""
        return any(frame in self._stamps for frame in self._links_above(self._frames[1]))

    def estimate(self) -> PoseEstimate:
        """Return where the robot is, or raise InputError saying why that is not known."""
        # A lookup fails for a moment after the clock is set, so the last pose holds for a while.
        with suppress(self._lookup_error, InputError):
            found = self._buffer.lookup_transform_core(*self._frames, Time())
            stamp, shift = seconds_from_message(found.header.stamp), found.transform.translation
            self._pose = Pose(shift.x, shift.y, yaw_from_quaternion(found.transform.rotation))
            if stamp != self._stamp or not stamp:
                self._stamp = stamp
                self._age_monitor.reset()
        if self._pose is None:
            raise InputError(f"{self._what} is missing")
        return PoseEstimate(self._pose, self._age_monitor.age())

    def _links_above(self, frame: str) -> list[str]:
        """Return the child frame of each link from `frame` up to the root of its tree."""
        links: list[str] = []
        while frame in self._parents and frame not in links:
            links.append(frame)
            frame = self._parents[frame]
        return links

    def _record_link(self, transform: Any) -> str:
        child: str = transform.child_frame_id.removeprefix("/")
        self._parents[child] = transform.header.frame_id.removeprefix("/")
        return child

    def _on_transforms(self, message: Any) -> None:
        for transform in message.transforms:
            child, stamp = (
                self._record_link(transform),
                seconds_from_message(transform.header.stamp),
            )
            went_back = stamp < self._stamps.get(child, stamp) - _CLOCK_SET_BACK
            if went_back and any(child in self._links_above(frame) for frame in self._frames):
                self._clear_buffer()
            self._stamps[child] = stamp
            self._buffer.set_transform(transform, "cmrta_ros")

    def _on_static_transforms(self, message: Any) -> None:
        for transform in message.transforms:
            self._static[self._record_link(transform)] = transform
            self._buffer.set_transform_static(transform, "cmrta_ros")

    def _clear_buffer(self) -> None:
        """Empty the buffer, which takes all that comes after a clock is set back for outdated."""
        self._buffer.clear()
        self._stamps.clear()
        # Newer distributions clear these too, and they are sent only once.
        for transform in self._static.values():
            self._buffer.set_transform_static(transform, "cmrta_ros")
