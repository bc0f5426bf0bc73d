"""Noticing a second allocator that commands the same robots."""

import time
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from cmrta_ros import msg
from cmrta_ros.model import InputError
from cmrta_ros.nodes.allocator.context import NodeContext

_SOURCE = "another allocator"
# Heartbeats come at least once a second.
_SILENCE_SECONDS = 5.0
# A single heartbeat may be the late last word of the run before this one.
_MIN_HEARTBEATS = 3
_MAX_ROBOTS_NAMED = 5


@dataclass
class _OtherAllocator:
    topic: str
    heartbeats: int = 0
    heard_at: float = 0.0
    robots: frozenset[str] = frozenset()


class DuplicateDetector:
    """Alerts of another allocator than that of `session`.

    It goes by heartbeats, because the ROS graph still shows a killed node for many seconds.
    """

    def __init__(self, context: NodeContext, session: int) -> None:
        self._node = context.node
        self._subscriptions = context.subscriptions
        self._alerts = context.alerts
        self._session = session
        self._own_topic = context.node.resolve_topic_name("heartbeat")
        self._others: dict[int, _OtherAllocator] = {}
        # The robots whose topics are also written from another namespace, by its heartbeat topic.
        self._shared: dict[str, set[str]] = {}
        self._subscribe(self._own_topic)

    def watch_other_namespaces(self, robots: Collection[str]) -> None:
        """Subscribe to the heartbeats of allocators that reach `robots` by remapping."""
        shared: dict[str, set[str]] = {}
        for robot in robots:
            for output in ("waypoints", "route"):
                topic = self._node.resolve_topic_name(f"{robot}/{output}")
                for publisher in self._node.get_publishers_info_by_topic(topic):
                    if publisher.node_namespace != self._node.get_namespace():
                        heartbeat = f"{publisher.node_namespace.rstrip('/')}/heartbeat"
                        shared.setdefault(heartbeat, set()).add(robot)
        shared.pop(self._own_topic, None)
        for topic in self._shared.keys() - shared.keys():
            self._subscriptions.unsubscribe(topic)
        for topic in shared.keys() - self._shared.keys():
            # The graph gives a placeholder for a namespace that it has not learnt yet.
            with suppress(InputError):
                self._subscribe(topic)
        self._shared = shared

    def check(self, robots: Collection[str]) -> None:
        """Raise or clear the alert, which names those of `robots` that both command."""
        oldest = time.monotonic() - _SILENCE_SECONDS
        self._others = {key: o for key, o in self._others.items() if o.heard_at > oldest}
        alive = [other for other in self._others.values() if other.heartbeats >= _MIN_HEARTBEATS]
        alerts = self._alerts
        if alive:
            alerts.set(_SOURCE, self._describe(alive[0], robots), "error")
        elif _SOURCE in alerts.active:
            alerts.clear(_SOURCE)
            alerts.log("the other allocator has gone")

    def _describe(self, other: _OtherAllocator, robots: Collection[str]) -> str:
        both = sorted(self._shared.get(other.topic) or other.robots & set(robots))
        named = ", ".join(both[:_MAX_ROBOTS_NAMED] + ["..."] * (len(both) > _MAX_ROBOTS_NAMED))
        harm = f"both command {named}" if both else "both take the same tasks and robots"
        return (
            f"another allocator is running, heard on {other.topic}, and {harm}: "
            "stop one, or give each its own namespace and robots"
        )

    def _subscribe(self, topic: str) -> None:
        callback = partial(self._on_heartbeat, topic)
        self._subscriptions.subscribe(
            msg.Heartbeat, topic, callback, is_stream=True, latest_wins=False
        )

    def _on_heartbeat(self, topic: str, heartbeat: msg.Heartbeat) -> None:
        if heartbeat.session != self._session:
            other = self._others.setdefault(heartbeat.session, _OtherAllocator(topic))
            other.heartbeats += 1
            other.heard_at, other.robots = time.monotonic(), frozenset(heartbeat.robots)
