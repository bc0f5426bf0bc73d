"""Noticing a second allocator that commands the same robots."""

import time
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from rclpy.node import Node

import cmrta_ros.msg as msg
from cmrta_ros.common.alerts import Alerts
from cmrta_ros.mission import Mission
from cmrta_ros.model import InputError
from cmrta_ros.nodes.common.subscriptions import Subscriptions

_SOURCE = "another allocator"
# Heartbeats come at least once a second.
_SILENCE_SECONDS = 5.0
# A single heartbeat may be the late last word of the run before this one.
_LEAST_HEARTBEATS = 3
_MOST_ROBOTS_NAMED = 5


@dataclass
class _Other:
    topic: str
    heartbeats: int = 0
    heard_at: float = 0.0
    robots: frozenset[str] = frozenset()


class DuplicateDetector:
    """Goes by heartbeats, because the ROS graph still shows a killed node for many seconds."""

    def __init__(
        self, node: Node, subscriptions: Subscriptions, mission: Mission, alerts: Alerts
    ) -> None:
        self._node = node
        self._subscriptions = subscriptions
        self._mission = mission
        self._alerts = alerts
        self._session = mission.view().session
        self._own_topic = node.resolve_topic_name("heartbeat")
        self._others: dict[int, _Other] = {}
        # The robots whose topics are also written from another namespace, by its heartbeat topic.
        self._shared: dict[str, set[str]] = {}
        self._listen(self._own_topic)

    def look_in_other_namespaces(self) -> None:
        """Listen for allocators that reach our robots by remapping."""
        shared: dict[str, set[str]] = {}
        for robot in self._mission.view().robots:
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
                self._listen(topic)
        self._shared = shared

    def warn(self) -> None:
        oldest = time.monotonic() - _SILENCE_SECONDS
        self._others = {key: o for key, o in self._others.items() if o.heard_at > oldest}
        alive = [other for other in self._others.values() if other.heartbeats >= _LEAST_HEARTBEATS]
        alerts = self._alerts
        if alive:
            alerts.set(_SOURCE, self._complaint(alive[0]), "error")
        elif _SOURCE in alerts.active:
            alerts.clear(_SOURCE)
            alerts.log("the other allocator has gone")

    def _complaint(self, other: _Other) -> str:
        both = sorted(
            self._shared.get(other.topic) or other.robots & self._mission.view().robots.keys()
        )
        named = ", ".join(both[:_MOST_ROBOTS_NAMED] + ["..."] * (len(both) > _MOST_ROBOTS_NAMED))
        harm = f"both command {named}" if both else "both take the same tasks and robots"
        return (
            f"another allocator is running, heard on {other.topic}, and {harm}: "
            "stop one, or give each its own namespace and robots"
        )

    def _listen(self, topic: str) -> None:
        hear = partial(self._hear, topic)
        self._subscriptions.subscribe(msg.Heartbeat, topic, hear, is_stream=True, latest_wins=False)

    def _hear(self, topic: str, heartbeat: msg.Heartbeat) -> None:
        if heartbeat.session != self._session:
            other = self._others.setdefault(heartbeat.session, _Other(topic))
            other.heartbeats += 1
            other.heard_at, other.robots = time.monotonic(), frozenset(heartbeat.robots)
