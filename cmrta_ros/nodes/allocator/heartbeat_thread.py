"""The topic `heartbeat`, which goes on while one turn of the node takes long."""

import threading
import time
from dataclasses import replace

from cmrta_ros import msg
from cmrta_ros.nodes.allocator.context import NodeContext
from cmrta_ros.nodes.common.conversions.route import heartbeat_to_message
from cmrta_ros.protocol import Heartbeat
from cmrta_ros.protocol.route import heartbeat_period

# In periods. The mission's own heartbeat comes with the first turn after one.
_OVERDUE = 1.1
# A node that makes no turn for so long is not busy but stuck, and its robots must learn that.
_MAX_TIMEOUTS_REPEATED = 3
_MAX_SECONDS_REPEATED = 30.0


class HeartbeatThread:
    """Sends the mission's heartbeats, and repeats the last from a thread if the next is overdue.

    That misleads no robot, since only a turn can give a robot's task to another.
    """

    def __init__(self, context: NodeContext) -> None:
        self._context = context
        self._publisher = context.node.create_publisher(msg.Heartbeat, "heartbeat", 1)
        self._changed = threading.Condition()
        self._last: Heartbeat | None = None
        self._given_at = self._sent_at = 0.0
        self._is_closed = False
        self._thread = threading.Thread(target=self._repeat, name="heartbeat", daemon=True)
        self._thread.start()

    def send(self, heartbeat: Heartbeat) -> None:
        with self._changed:
            self._given_at = time.monotonic()
            self._publish(heartbeat)
            self._changed.notify()

    def close(self) -> None:
        """Stop repeating, and wait for the thread."""
        with self._changed:
            self._is_closed = True
            self._changed.notify()
        self._thread.join()

    def _repeat(self) -> None:
        with self._changed:
            while not self._is_closed:
                last, now = self._last, time.monotonic()
                if not last or now - self._given_at > _seconds_repeated(last):
                    self._changed.wait()
                elif (due := self._sent_at + _OVERDUE * heartbeat_period(last.timeout)) > now:
                    self._changed.wait(due - now)
                else:
                    self._publish(last)

    def _publish(self, heartbeat: Heartbeat) -> None:
        # A follower ignores a number that it has had.
        if self._last and heartbeat.sequence <= self._last.sequence:
            heartbeat = replace(heartbeat, sequence=self._last.sequence + 1)
        self._last, self._sent_at = heartbeat, time.monotonic()
        self._publisher.publish(heartbeat_to_message(heartbeat, self._context.header()))


def _seconds_repeated(heartbeat: Heartbeat) -> float:
    return min(_MAX_TIMEOUTS_REPEATED * heartbeat.timeout, _MAX_SECONDS_REPEATED)
