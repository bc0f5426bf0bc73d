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

_ID_BYTES, _MARK_BYTES = 16, 6
_RUNNING = (GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING, GoalStatus.STATUS_CANCELING)
# Seconds between requests. One can be lost while a new process is being discovered.
_REQUEST_PERIOD = 1.0
# A server may refuse them all.
_MOST_CANCELS = 10
# A server that has had no goal publishes no status. One that has answered a request has discovered
# this node, and any status of its own arrives within these seconds.
_STATUS_DELAY = 1.0


class GoalMonitor:
    """Tells a follower's goals from other people's, and cancels those of its own that are stray.

    A goal outlives the process that sent it. So each goal's id begins with a mark of its `sender`,
    by which the next process knows it.

    Args:
        on_restart: Called when a new server appears. A dead one stays in the graph until its lease
            runs out, so the action may never have seemed to be gone.
        on_foreign_goal: Called with the id of each goal of someone else's, when it is first seen.

    Attributes:
        wanted: The id of the only goal of its own that may run.
        running: The ids of the goals that the server has not ended.
    """

    def __init__(
        self,
        node: Node,
        kind: Any,
        action: str,
        sender: str,
        *,
        on_restart: Callable[[], object],
        on_foreign_goal: Callable[[bytes], object],
    ) -> None:
        self.wanted = b""
        self.running: set[bytes] = set()
        self._node = node
        self._on_restart = on_restart
        self._on_foreign_goal = on_foreign_goal
        self._mark = hashlib.sha256(f"cmrta_ros {sender}".encode()).digest()[:_MARK_BYTES]
        self._topic = f"{action}/_action/status"
        self._servers: set[bytes] = set()
        self._listed: set[bytes] = set()
        self._cancels: dict[bytes, list[float]] = {}
        self._informed_at = math.inf
        self._asked_at = -math.inf
        self._question: Future | None = None
        node.create_subscription(
            GoalStatusArray, self._topic, self._take_status, qos_profile_action_status_default
        )
        self._canceller = node.create_client(CancelGoal, f"{action}/_action/cancel_goal")
        self._asker = node.create_client(kind.Impl.GetResultService, f"{action}/_action/get_result")

    @property
    def is_informed(self) -> bool:
        """Whether `running` can be believed, which it cannot while DDS is still connecting."""
        return time.monotonic() >= self._informed_at

    @property
    def strays(self) -> set[bytes]:
        return {goal for goal in self.running - {self.wanted} if goal.startswith(self._mark)}

    def new_id(self) -> UUID:
        """Return the id for a new goal, which becomes the wanted one."""
        self.look_for_servers()
        goal_id = self._marked_id()
        self.wanted = bytes(goal_id.uuid)
        return goal_id

    def cancel(self, goal_id: UUID) -> None:
        """Ask for a goal to be cancelled, even if the server has not answered it yet."""
        if bytes(goal_id.uuid) == self.wanted:
            self.wanted = b""
        request = CancelGoal.Request(goal_info=GoalInfo(goal_id=goal_id))
        # The status shows what came of it.
        self._canceller.remove_pending_request(self._canceller.call_async(request))

    def poll(self) -> None:
        """Call this a few times a second."""
        self.look_for_servers()
        self._cancels = {goal: self._cancels.get(goal, []) for goal in self.strays}
        now = time.monotonic()
        for goal, times in self._cancels.items():
            is_due = not times or now - times[-1] >= _REQUEST_PERIOD
            if is_due and len(times) < _MOST_CANCELS and self._canceller.service_is_ready():
                times.append(now)
                self.cancel(UUID(uuid=list(goal)))
        if self._informed_at == math.inf:
            self._await_answer(now)

    def look_for_servers(self) -> None:
        publishers = self._node.get_publishers_info_by_topic(self._topic)
        servers = {bytes(publisher.endpoint_gid) for publisher in publishers}
        # One that was only out of reach comes back as itself, with its goals.
        if servers - self._servers:
            self._servers, self.running = servers, set()
            self._on_restart()

    def _await_answer(self, now: float) -> None:
        """Ask for the result of a goal that does not exist, until the server answers."""
        if self._question is not None and self._question.done():
            self._informed_at = now + _STATUS_DELAY
        elif now - self._asked_at >= _REQUEST_PERIOD and self._asker.service_is_ready():
            if self._question is not None:
                self._asker.remove_pending_request(self._question)
            request = self._asker.srv_type.Request(goal_id=self._marked_id())
            self._question, self._asked_at = self._asker.call_async(request), now

    def _marked_id(self) -> UUID:
        return UUID(uuid=list(self._mark + secrets.token_bytes(_ID_BYTES - _MARK_BYTES)))

    def _take_status(self, message: GoalStatusArray) -> None:
        self._informed_at = -math.inf
        self.look_for_servers()
        states = {bytes(goal.goal_info.goal_id.uuid): goal.status for goal in message.status_list}
        self.running = {goal for goal, state in states.items() if state in _RUNNING}
        for goal in self.running - self._listed:
            if not goal.startswith(self._mark):
                self._on_foreign_goal(goal)
        self._listed = set(states)
