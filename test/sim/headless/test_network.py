import random

import pytest

from cmrta_ros.sim.headless.network import Network


def received(**conditions):
    """Send the numbers up to 2,000 from "a" to "b", due at time 1. Return them by time 0, 1, 9."""
    network, received, by_time = Network(random.Random(0)), [], []
    vars(network).update(conditions)
    network.connect("b", lambda message, _: received.append(message))
    for number in range(2_000):
        network.send(number, "a", ["b", "nobody"], 1.0)
    for now in (0, 1, 9):
        network.deliver(now)
        by_time.append(list(received))
    return by_time


def test_messages_arrive_in_order_when_they_are_due():
    assert received()[:2] == [[], list(range(2_000))]


@pytest.mark.parametrize(
    ("conditions", "count"),
    [
        ({"loss": 0.3}, 1_400),
        ({"duplication": 0.3}, 2_600),
        ({"cannot_send": {"a"}}, 0),
        ({"cannot_receive": {"b"}}, 0),
        ({"cannot_send": {"b"}, "cannot_receive": {"a"}}, 2_000),
    ],
)
def test_messages_are_lost_and_repeated_at_the_stated_rates(conditions, count):
    assert len(received(**conditions)[-1]) == pytest.approx(count, rel=0.04)


def test_jitter_reorders_messages_and_loses_none():
    *_, arrived = received(max_jitter=3.0)
    assert arrived != sorted(arrived) == list(range(2_000))
