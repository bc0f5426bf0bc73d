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
    def settings(self) -> Settings: ...

    @property
    def metric(self) -> Metric: ...

    @property
    def paused(self) -> bool: ...
