"""The values that every part of a mission reads, and only `Mission` sets."""

from typing import Protocol

from cmrta_ros.mission.clock import Timestamp
from cmrta_ros.mission.settings import Settings
from cmrta_ros.model import Metric


class Context(Protocol):
    """Read-only access to those values. `session` identifies this run of the allocator."""

    @property
    def session(self) -> int: ...

    @property
    def now(self) -> Timestamp: ...

    @property
    def time(self) -> float:
        """What the node's clock reads: the time of deadlines and events. It may go back."""

    @property
    def started_at(self) -> float | None:
        """The `time` at which the mission's first run began, or None until that clock runs."""

    @property
    def settings(self) -> Settings: ...

    @property
    def metric(self) -> Metric: ...

    @property
    def paused(self) -> bool: ...
