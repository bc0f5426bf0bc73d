"""Whether the allocator is heard."""

from typing import Literal

Link = Literal["waiting", "live", "stale", "gone"]

_STALE_SECONDS = 2.5
# The ROS graph shows a killed node for longer than this.
_GONE_SECONDS = 10.0


def link_state(silence: float | None, *, is_in_graph: bool) -> Link:
    """Judge by the seconds since its last message, which are None before the first."""
    if silence is None:
        return "waiting"
    if silence < _STALE_SECONDS:
        return "live"
    return "stale" if is_in_graph and silence < _GONE_SECONDS else "gone"
