"""A grid that comes from a topic, or else from a file."""

import time
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np
from nav_msgs.msg import OccupancyGrid
from numpy.typing import NDArray

from cmrta_ros.maps import OccupancyMap
from cmrta_ros.model import InputError
from cmrta_ros.nodes.allocator.context import NodeContext
from cmrta_ros.nodes.common.conversions.maps import map_from_message
from cmrta_ros.nodes.common.frames import check_frame
from cmrta_ros.nodes.common.rejection import alert_if_rejected

try:
    from map_msgs.msg import OccupancyGridUpdate
except ImportError:  # The private ROS of scripts/run has no map_msgs.
    OccupancyGridUpdate = None

_UPDATES_QUEUED = 100
# Small updates can overtake the large grid that they belong to.
_UPDATES_KEPT = 10
# Nanoseconds that a publisher's clock may be ahead of ours.
_MAX_CLOCK_SKEW = 5 * 10**9


class GridSource:
    """The newest grid of a topic with its updates applied, or the file's until there is one.

    Args:
        name: What the grid is called in alerts.
        on_grid: Called when a whole grid has come. After an update, `is_changed` is only set.

    Attributes:
        is_changed: Set when `grid` may have changed, for the reader to clear.
    """

    def __init__(
        self,
        context: NodeContext,
        name: str,
        *,
        from_file: OccupancyMap | None,
        on_grid: Callable[[], object],
    ) -> None:
        self.topic = ""
        self.is_changed = False
        self._name = name
        self._subscriptions = context.subscriptions
        self._alerts = context.alerts
        self._frame = context.frame
        self._from_file = from_file
        self._on_grid = on_grid
        self._subscribed: list[str] = []
        self._received: OccupancyMap | None = None
        self._sent_at = 0
        self._updated: NDArray[np.int8] | None = None
        self._updates: deque[tuple[int, Any]] = deque(maxlen=_UPDATES_KEPT)

    @property
    def is_from_topic(self) -> bool:
        return self._received is not None

    @property
    def misses_updates(self) -> bool:
        """Whether updates cannot be read, for want of their message type."""
        return OccupancyGridUpdate is None

    def grid(self) -> OccupancyMap | None:
        """Return the grid as it is now, if there is one."""
        if self._received and self._updated is not None:
            self._received = OccupancyMap(
                self._updated, self._received.resolution, self._received.origin
            )
            self._updated = None
        return self._received or self._from_file

    def subscribe(self, topic: str, *, with_updates: bool = False) -> None:
        """Subscribe to `topic`, unless it is empty. Call `unsubscribe` for any earlier one."""
        self.topic = topic
        if topic:
            self._subscriptions.subscribe(OccupancyGrid, topic, self._on_grid_message, depth=1)
            self._subscribed.append(topic)
        if topic and with_updates and not self.misses_updates:
            name = f"{topic}_updates"
            self._subscriptions.subscribe(
                OccupancyGridUpdate,
                name,
                self._on_update_message,
                depth=_UPDATES_QUEUED,
                latest_wins=False,
            )
            self._subscribed.append(name)

    def unsubscribe(self) -> None:
        """Unsubscribe, and forget all that came on the topic."""
        while self._subscribed:
            self._subscriptions.unsubscribe(self._subscribed.pop())
        self.topic, self.is_changed = "", True
        self._received, self._sent_at, self._updated = None, 0, None
        self._updates.clear()
        self._alerts.clear(self._name)
        self._alerts.clear(f"{self._name} update")

    def _on_grid_message(self, message: Any) -> None:
        with alert_if_rejected(self._alerts, self._name):
            check_frame(message.header.frame_id, self._frame)
            self._received, self._updated = map_from_message(message), None
            self._sent_at, self.is_changed = self._subscriptions.sent_at, True
            self._alerts.clear(f"{self._name} update")
            for sent_at, update in self._updates:
                if _was_sent_before(self._sent_at, sent_at):
                    with alert_if_rejected(self._alerts, f"{self._name} update"):
                        self._apply(update, self._received)
            self._on_grid()

    def _on_update_message(self, update: Any) -> None:
        # One that was latched may be older than the grid.
        if _was_sent_before(self._subscriptions.sent_at, self._sent_at):
            return
        self._updates.append((self._subscriptions.sent_at, update))
        if self._received:
            with alert_if_rejected(self._alerts, f"{self._name} update"):
                self._apply(update, self._received)

    def _apply(self, update: Any, grid: OccupancyMap) -> None:
        check_frame(update.header.frame_id, self._frame)
        x, y, width, height = update.x, update.y, update.width, update.height
        rows, columns = grid.cells.shape
        size = f"it is {width:,} by {height:,} cells"
        if len(update.data) != width * height:
            raise InputError(f"{size}, but has {len(update.data):,} values")
        if not (0 <= x <= columns - width and 0 <= y <= rows - height):
            raise InputError(
                f"{size} from column {x:,} and row {y:,}, "
                f"which does not fit the map of {columns:,} by {rows:,}"
            )
        if self._updated is None:
            self._updated = grid.cells.copy()
        values = np.frombuffer(update.data, dtype=np.int8).reshape(height, width)
        self._updated[y : y + height, x : x + width] = values
        self.is_changed = True


def _was_sent_before(sent_at: int, other: int) -> bool:
    """Compare two times of sending. If `other` lies ahead, the clock has been set back since."""
    return sent_at < other <= time.time_ns() + _MAX_CLOCK_SKEW
