"""Hearing a topic whatever QoS its publishers offer.

No single subscription can: a reliable one is deaf to best-effort publishers, a latched one to
volatile publishers, and one that asks for neither loses messages and misses what was latched. So
a topic has one for each QoS on offer, and a message that comes by several is delivered once.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message

from cmrta_ros.mission.recent import RecentSet

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class _Offer(NamedTuple):
    reliable: bool
    latched: bool


_RELIABLE = _Offer(reliable=True, latched=False)
_BEST_EFFORT = _Offer(reliable=False, latched=False)


class _NeverExecuted(ReentrantCallbackGroup):
    """Keeps subscriptions out of the executor, whose cost for each message grows with them."""

    def can_execute(self, entity: object) -> bool:
        return False


@dataclass
class _Topic:
    kind: type
    callback: Callable[[Any], object]
    depth: int
    is_stream: bool
    latest_wins: bool
    heard: RecentSet[int]
    newest: int = 0
    subscriptions: dict[_Offer, Any] = field(default_factory=dict)


class Inbox:
    """A node's inputs. Call `deliver` often, and `match_publishers` a few times a second.

    Attributes:
        sent_at: When the message being delivered was sent, in nanoseconds. It identifies it.
    """

    def __init__(self, node: Node) -> None:
        self.sent_at = 0
        self._node = node
        self._group = _NeverExecuted()
        self._topics: dict[str, _Topic] = {}

    def subscribe(
        self,
        kind: type,
        name: str,
        callback: Callable[[Any], object],
        *,
        depth: int = 10,
        is_stream: bool = False,
        latest_wins: bool = True,
    ) -> None:
        """Have `deliver` pass each message of a topic to `callback`.

        Args:
            is_stream: Messages come all the time. Then the best-effort subscription is kept only
                while it is needed, as it doubles the traffic of reliable publishers.
            latest_wins: A message replaces those before it, so a latched one that turns up after
                a newer one is dropped.
        """
        heard = RecentSet[int](4 * depth + 100)
        self._topics[name] = _Topic(kind, callback, depth, is_stream, latest_wins, heard)
        self._match(name)

    def unsubscribe(self, name: str) -> None:
        if topic := self._topics.pop(name, None):
            while topic.subscriptions:
                self._node.destroy_subscription(topic.subscriptions.popitem()[1])

    def match_publishers(self) -> None:
        for name in self._topics:
            self._match(name)

    def deliver(self) -> None:
        """Pass on everything that has arrived, topic by topic and in the order of sending."""
        for topic in list(self._topics.values()):
            for sent_at, offer, data in sorted(_arrivals(topic), key=lambda arrival: arrival[0]):
                outdated = topic.latest_wins and offer.latched and sent_at < topic.newest
                # Zero means that the middleware does not tell when a message was sent.
                if not sent_at or (topic.heard.add(sent_at) and not outdated):
                    topic.newest = max(topic.newest, sent_at)
                    self.sent_at = sent_at
                    topic.callback(deserialize_message(data, topic.kind))

    def _match(self, name: str) -> None:
        topic = self._topics[name]
        publishers = self._node.get_publishers_info_by_topic(self._node.resolve_topic_name(name))
        offers = {_offer_of(publisher.qos_profile) for publisher in publishers}
        wanted = offers | {_RELIABLE}
        if not (topic.is_stream and offers):
            wanted.add(_BEST_EFFORT)
        for offer in wanted - topic.subscriptions.keys():
            topic.subscriptions[offer] = self._subscription(name, topic, offer)
        if _BEST_EFFORT not in wanted and _BEST_EFFORT in topic.subscriptions:
            self._node.destroy_subscription(topic.subscriptions.pop(_BEST_EFFORT))

    def _subscription(self, name: str, topic: _Topic, offer: _Offer) -> Any:
        qos = QoSProfile(depth=1 if offer.latched and topic.latest_wins else topic.depth)
        if not offer.reliable:
            qos.reliability = ReliabilityPolicy.BEST_EFFORT
        if offer.latched:
            qos.durability = DurabilityPolicy.TRANSIENT_LOCAL
        return self._node.create_subscription(
            topic.kind,
            name,
            topic.callback,
            qos,
            callback_group=self._group,
            event_callbacks=SubscriptionEventCallbacks(use_default_callbacks=False),
        )


def _offer_of(qos: QoSProfile) -> _Offer:
    return _Offer(
        reliable=qos.reliability != ReliabilityPolicy.BEST_EFFORT,
        latched=qos.durability == DurabilityPolicy.TRANSIENT_LOCAL,
    )


def _arrivals(topic: _Topic) -> Iterator[tuple[int, _Offer, bytes]]:
    for offer, subscription in topic.subscriptions.items():
        with subscription.handle:
            # Bounded, so that a flood on one topic cannot starve the rest of the node.
            for _ in range(topic.depth):
                taken = subscription.handle.take_message(topic.kind, True)
                if taken is None:
                    break
                data, info = taken
                yield info["source_timestamp"], offer, data
