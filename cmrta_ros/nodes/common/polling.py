"""Subscriptions that the node reads by itself, undecoded, and not through its executor."""

from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup


class NeverExecuted(ReentrantCallbackGroup):
    """Keeps subscriptions out of the executor, whose cost for each message grows with them."""

    def can_execute(self, entity: object) -> bool:
        return False


def take_undecoded(subscription: Any, most: int) -> list[tuple[int, bytes]]:
    """Return up to `most` waiting messages, oldest first, with their times of sending."""
    messages: list[tuple[int, bytes]] = []
    with subscription.handle:
        while len(messages) < most:
            taken = subscription.handle.take_message(subscription.msg_type, True)
            if taken is None:
                break
            data, info = taken
            messages.append((info["source_timestamp"], data))
    return messages
