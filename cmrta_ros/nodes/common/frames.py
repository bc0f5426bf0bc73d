"""The names of coordinate frames."""

from cmrta_ros.model import InputError


def is_same_frame(one: str, other: str) -> bool:
    """Compare frame names as tf2 does, which ignores a leading slash."""
    return one.removeprefix("/") == other.removeprefix("/")


def check_frame(given: str, wanted: str) -> None:
    """Raise InputError for a frame other than `wanted`. An empty one stands for `wanted`."""
    if given and not is_same_frame(given, wanted):
        raise InputError(
            f"the frame is {given!r}, but plans are made in {wanted!r}: "
            f"publish in {wanted!r}, or set the parameter frame_id"
        )
