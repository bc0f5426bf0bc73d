"""What an action's server is doing, besides the goal that a follower waits for."""

import hashlib
import math
import secrets
import time
from collections.abc import Callable
from typing import Any

from action_msgs.msg import GoalInfo, GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from rclpy.node import Node
from rclpy.qos import qos_profile_action_status_default
from rclpy.task import Future
from unique_identifier_msgs.msg import UUID

_ID_BYTES, _PREFIX_BYTES = 16, 6
_RUNNING = (GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING, GoalStatus.STATUS_CANCELING)
# Seconds between requests. One can be lost while a new process is being discovered.
_REQUEST_PERIOD = 1.0
# A server may refuse them all.
_MAX_CANCELS = 10
# A server that has had no goal publishes no status. One that has answered a request has discovered
# this node, and any status of its own arrives within these seconds.
_STATUS_DELAY = 1.0


class GoalMonitor:
    """Tells a follower's goals from other people's, and cancels those of its own that are orphaned.

    A goal outlives the process that sent it. So each goal's id begins with a hash of its `sender`,
    by which the next process knows it.

    Args:
        on_restart: Called when a new server appears. A dead one stays in the graph until its lease
            runs out, so the action may never have seemed to be gone.
        on_foreign_goal: Called with the id of each goal of someone else's, when it is first seen.

    Attributes:
        current: The id of the only goal of its own that may run.
        running: The ids of the goals that the server has not ended.
    """

    def __init__(
        self,
        node: Node,
        action_type: Any,
        action: str,
        sender: str,
        *,
        on_restart: Callable[[], object],
        on_foreign_goal: Callable[[bytes], object],
    ) -> None:
        self.current = b""
        self.running: set[bytes] = set()
        self._node = node
        self._on_restart = on_restart
        self._on_foreign_goal = on_foreign_goal
        self._id_prefix = hashlib.sha256(f"cmrta_ros {sender}".encode()).digest()[:_PREFIX_BYTES]
        self._topic = f"{action}/_action/status"
        self._servers: set[bytes] = set()
        self._listed: set[bytes] = set()
        self._cancels: dict[bytes, list[float]] = {}
        self._synchronised_at = math.inf
        self._probed_at = -math.inf
        self._probe: Future | None = None
        node.create_subscription(
            GoalStatusArray, self._topic, self._on_status, qos_profile_action_status_default
        )
        self._cancel_client = node.create_client(CancelGoal, f"{action}/_action/cancel_goal")
        self._probe_client = node.create_client(
            action_type.Impl.GetResultService, f"{action}/_action/get_result"
        )

    @property
    def is_synchronised(self) -> bool:
        """Whether `running` can be believed, which it cannot while DDS is still connecting."""
        return time.monotonic() >= self._synchronised_at

    @property
    def orphans(self) -> set[bytes]:
        """The running goals of this sender, or of an earlier process of it, but for `current`."""
        return {goal for goal in self.running - {self.current} if goal.startswith(self._id_prefix)}

    def new_id(self) -> UUID:
        """Return the id for a new goal, which becomes the current one."""
        self._detect_restart()
        goal_id = self._own_id()
        self.current = bytes(goal_id.uuid)
        return goal_id

    def cancel(self, goal_id: UUID) -> None:
        """Ask for a goal to be cancelled, even if the server has not answered it yet."""
        if bytes(goal_id.uuid) == self.current:
            self.current = b""
        request = CancelGoal.Request(goal_info=GoalInfo(goal_id=goal_id))
        # The status shows what came of it.
        self._cancel_client.remove_pending_request(self._cancel_client.call_async(request))

    def poll(self, *, cancel_orphans: bool = True) -> None:
        """Notice a new server, and cancel orphans. Call it a few times a second."""
        self._detect_restart()
        orphans = self.orphans if cancel_orphans else set()
        self._cancels = {goal: self._cancels.get(goal, []) for goal in orphans}
        now = time.monotonic()
        for goal, times in self._cancels.items():
            is_due = not times or now - times[-1] >= _REQUEST_PERIOD
            if is_due and len(times) < _MAX_CANCELS and self._cancel_client.service_is_ready():
                times.append(now)
                self.cancel(UUID(uuid=list(goal)))
        if self._synchronised_at == math.inf:
            self._probe_server(now)

    def _detect_restart(self) -> None:
        publishers = self._node.get_publishers_info_by_topic(self._topic)
        servers = {bytes(publisher.endpoint_gid) for publisher in publishers}
        # One that was only out of reach comes back as itself, with its goals.
        if servers - self._servers:
            self._servers, self.running = servers, set()
            self._on_restart()

    def _probe_server(self, now: float) -> None:
        """Ask for the result of a goal that does not exist, until the server answers."""
        if self._probe is not None and self._probe.done():
            self._synchronised_at = now + _STATUS_DELAY
        elif now - self._probed_at >= _REQUEST_PERIOD and self._probe_client.service_is_ready():
            if self._probe is not None:
                self._probe_client.remove_pending_request(self._probe)
            request = self._probe_client.srv_type.Request(goal_id=self._own_id())
            self._probe, self._probed_at = self._probe_client.call_async(request), now

    def _own_id(self) -> UUID:
        return UUID(uuid=list(self._id_prefix + secrets.token_bytes(_ID_BYTES - _PREFIX_BYTES)))

    def _on_status(self, message: GoalStatusArray) -> None:
        self._synchronised_at = -math.inf
        self._detect_restart()
        states = {bytes(goal.goal_info.goal_id.uuid): goal.status for goal in message.status_list}
        self.running = {goal for goal, state in states.items() if state in _RUNNING}
        for goal in self.running - self._listed:
            if not goal.startswith(self._id_prefix):
                self._on_foreign_goal(goal)
        self._listed = set(states)
