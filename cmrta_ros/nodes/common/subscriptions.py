"""Subscribing to a topic whatever QoS its publishers offer.

No single subscription can: a reliable one is deaf to best-effort publishers, a latched one to
volatile publishers, and one that asks for neither loses messages and misses what was latched. So
a topic has one for each QoS on offer, and a message that comes by several is delivered once.
"""

import time
from collections import Counter, deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.common.recent_set import RecentSet
from cmrta_ros.model import InputError
from cmrta_ros.nodes.common.polling import NeverExecuted, take_undecoded
from cmrta_ros.nodes.common.throttled_warnings import ThrottledWarnings
from cmrta_ros.nodes.common.topic_names import OF_EVERY_NODE, full_name

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# The messages of `task_events` that a late or slow listener can still get.
EVENT_HISTORY = QoSProfile(depth=200, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# The rest waits, so that a flood on one topic cannot starve the rest of the node.
_MAX_AT_ONCE = 2000
_MAX_SENDERS_NAMED = 3


class _Offer(NamedTuple):
    """The QoS that a publisher offers, as far as it decides who can subscribe."""

    reliable: bool
    latched: bool


_RELIABLE = _Offer(reliable=True, latched=False)
_BEST_EFFORT = _Offer(reliable=False, latched=False)


@dataclass
class _Topic:
    """One topic with all its subscriptions. Messages are known by their times of sending.

    Attributes:
        delivered: The recent messages that have been queued, so that no copy is.
        queue: The undecoded messages that wait for `deliver`.
    """

    full_name: str
    message_type: type
    callback: Callable[[Any], object]
    depth: int
    is_stream: bool
    latest_wins: bool
    delivered: RecentSet[int]
    newest: int = 0
    subscriptions: dict[_Offer, Any] = field(default_factory=dict)
    offers: set[_Offer] = field(default_factory=set)
    queue: deque[tuple[int, bytes]] = field(default_factory=deque)
    lost: int = 0

    @property
    def needs_every_message(self) -> bool:
        return not (self.is_stream or self.latest_wins)


class Subscriptions:
    """A node's inputs. Call `deliver` often, and `match_publishers` a few times a second.

    Messages that are lost or cannot be decoded are reported to `alerts`, or else to the log.

    Attributes:
        sent_at: When the message being delivered was sent, in nanoseconds. It identifies it.
    """

    def __init__(self, node: Node, alerts: Alerts | None = None) -> None:
        self.sent_at = 0
        self._warnings = ThrottledWarnings(node, alerts)
        self._node = node
        self._group = NeverExecuted()
        self._topics: dict[str, _Topic] = {}

    def subscribe(
        self,
        message_type: type,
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
                a newer one is dropped. If neither holds, the loss of any message is reported.

        Raises:
            InputError: The name is illegal, or the node has another use for it. Nothing changes.
        """
        resolved = full_name(self._node, name)
        self._check_unused(message_type, resolved)
        delivered = RecentSet[int](4 * depth + 100)
        self._topics[name] = _Topic(
            resolved, message_type, callback, depth, is_stream, latest_wins, delivered
        )
        self._match(name)

    def unsubscribe(self, name: str) -> None:
        """Drop a topic and its queued messages, if it is subscribed to."""
        if topic := self._topics.pop(name, None):
            topic.queue.clear()
            while topic.subscriptions:
                self._node.destroy_subscription(topic.subscriptions.popitem()[1])

    def match_publishers(self) -> None:
        """Add a subscription for each QoS that a new publisher offers."""
        for name in self._topics:
            self._match(name)

    def deliver(self, *, everything: bool = False) -> None:
        """Pass on what has arrived, topic by topic and in the order of sending.

        Of a flood only a part is passed on at each call, unless `everything` is asked for. That
        leaves out the streams, of which there is always more.
        """
        for topic in list(self._topics.values()):
            if everything and topic.is_stream:
                continue
            self._collect(topic)
            passed = 0
            while topic.queue and (everything or passed < _MAX_AT_ONCE):
                passed += 1
                self.sent_at, data = topic.queue.popleft()
                try:
                    message = deserialize_message(data, topic.message_type)
                except (RuntimeError, ValueError, MemoryError):
                    self._record_undecodable(topic)
                else:
                    topic.callback(message)
        self._warnings.flush()

    def _check_unused(self, message_type: type, resolved: str) -> None:
        is_read = any(topic.full_name == resolved for topic in self._topics.values())
        written = {p.msg_type for p in self._node.publishers if p.topic_name == resolved}
        if is_read or written - {message_type} or resolved in OF_EVERY_NODE:
            raise InputError(f"the node uses the topic {resolved} for something else")

    def _collect(self, topic: _Topic) -> None:
        """Move new messages from the middleware's queues, which overflow unseen, to our own."""
        arrivals = []
        for offer, subscription in topic.subscriptions.items():
            taken = take_undecoded(subscription, topic.depth)
            arrivals += [(sent_at, offer, data) for sent_at, data in taken]
            if topic.needs_every_message and len(taken) == topic.depth:
                text = f"its queue of {topic.depth:,} was full, so messages may have been lost"
                self._warnings.record(f"{topic.full_name} queue", f"{topic.full_name}: {text}")
        # The system's clock may have been set back.
        topic.newest = min(topic.newest, time.time_ns())
        for sent_at, offer, data in sorted(arrivals, key=lambda arrival: arrival[0]):
            outdated = topic.latest_wins and offer.latched and sent_at < topic.newest
            # Zero means that the middleware does not tell when a message was sent.
            # What only seems outdated is taken when it comes by a volatile subscription too.
            if not sent_at or (not outdated and topic.delivered.add(sent_at)):
                topic.newest = sent_at
                topic.queue.append((sent_at, data))
        if (excess := len(topic.queue) - max(topic.depth, _MAX_AT_ONCE)) > 0:
            for _ in range(excess):
                topic.queue.popleft()
            self._record_loss(topic, excess)

    def _on_message_lost(self, topic: _Topic, offer: _Offer, event: Any) -> None:
        # A subscription that no publisher needs only loses copies.
        if offer in (topic.offers or {_RELIABLE}):
            self._record_loss(topic, event.total_count_change)

    def _record_loss(self, topic: _Topic, count: int) -> None:
        topic.lost += count
        self._warnings.record(
            f"{topic.full_name} losses",
            f"{topic.full_name}: up to {topic.lost:,} messages were lost: publish reliably with "
            "a deeper queue, or send fewer and larger messages",
        )

    def _record_undecodable(self, topic: _Topic) -> None:
        senders = _likely_senders(self._node.get_publishers_info_by_topic(topic.full_name))
        self._warnings.record(
            f"{topic.full_name} decoding",
            f"{topic.full_name}: a message cannot be decoded as {topic.message_type.__name__}, "
            "and is ignored: is its sender on another build? "
            f"Look at {senders or 'who has published'}",
        )

    def _match(self, name: str) -> None:
        topic = self._topics[name]
        publishers = self._node.get_publishers_info_by_topic(topic.full_name)
        offers = topic.offers = {_offer_of(publisher.qos_profile) for publisher in publishers}
        wanted = offers | {_RELIABLE}
        if not (topic.is_stream and offers):
            wanted.add(_BEST_EFFORT)
        for offer in wanted - topic.subscriptions.keys():
            topic.subscriptions[offer] = self._create_subscription(name, topic, offer)
        if _BEST_EFFORT not in wanted and _BEST_EFFORT in topic.subscriptions:
            self._node.destroy_subscription(topic.subscriptions.pop(_BEST_EFFORT))

    def _create_subscription(self, name: str, topic: _Topic, offer: _Offer) -> Any:
        qos = QoSProfile(depth=1 if offer.latched and topic.latest_wins else topic.depth)
        if not offer.reliable:
            qos.reliability = ReliabilityPolicy.BEST_EFFORT
        if offer.latched:
            qos.durability = DurabilityPolicy.TRANSIENT_LOCAL
        events = SubscriptionEventCallbacks(use_default_callbacks=False)
        if topic.needs_every_message:
            events.message_lost = partial(self._on_message_lost, topic, offer)
        subscription = self._node.create_subscription(
            topic.message_type,
            name,
            topic.callback,
            qos,
            callback_group=self._group,
            event_callbacks=events,
        )
        for handler in subscription.event_handlers:
            handler.callback_group = self._node.default_callback_group
            handler.callback_group.add_entity(handler)
        return subscription


def _offer_of(qos: QoSProfile) -> _Offer:
    return _Offer(
        reliable=qos.reliability != ReliabilityPolicy.BEST_EFFORT,
        latched=qos.durability == DurabilityPolicy.TRANSIENT_LOCAL,
    )


def _likely_senders(publishers: list[Any]) -> str:
    """Name a few publishers, those with the rarest definition of the message first."""
    # Humble has no hashes.
    builds = {
        f"{p.node_namespace.rstrip('/')}/{p.node_name}": str(getattr(p, "topic_type_hash", ""))
        for p in publishers
    }
    counts = Counter(builds.values())
    ranked = sorted(builds, key=lambda node: (counts[builds[node]], node))
    return ", ".join(ranked[:_MAX_SENDERS_NAMED])
