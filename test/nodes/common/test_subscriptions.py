import pytest
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String
from support.ros_harness import RosHarness

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.model import InputError
from cmrta_ros.nodes.common import subscriptions as subscriptions_module
from cmrta_ros.nodes.common.subscriptions import LATCHED, Subscriptions


def test_a_refused_subscription_changes_nothing():
    with RosHarness() as ros:
        subscriptions, heard = Subscriptions(ros.node), []
        subscriptions.subscribe(String, "news", heard.append)
        ros.node.create_publisher(Clock, "time", 1)
        before = list(ros.node.subscriptions)
        for name in ("news", f"{ros.namespace}/news", "time", "/rosout", "a//b", "", "x" * 300):
            with pytest.raises(InputError, match="topic"):
                subscriptions.subscribe(String, name, print)
        assert list(ros.node.subscriptions) == before
        ros.repeat(String, "news", lambda: String(data="still heard"))
        ros.until(lambda: subscriptions.deliver() or heard, "the first subscription to go on")


def test_a_latched_publisher_is_still_heard_after_its_clock_is_set_back(monkeypatch):
    take, hour = subscriptions_module.take_undecoded, 3600 * 10**9

    def an_hour_earlier(subscription, most):
        # The worst order: the volatile copy comes only after the latched one has been judged.
        is_latched = subscription.qos_profile.durability == LATCHED.durability
        taken = take(subscription, most) if is_latched or judged else []
        judged.extend(taken)
        return [(sent_at - hour, data) for sent_at, data in taken]

    with RosHarness() as ros:
        subscriptions, heard, judged = Subscriptions(ros.node), [], []
        publisher = ros.node.create_publisher(String, "news", LATCHED)
        ros.until(lambda: ros.node.count_publishers("news"), "the publisher in the graph")
        subscriptions.subscribe(String, "news", lambda message: heard.append(message.data))
        ros.until(lambda: publisher.get_subscription_count() == 3, "each subscription")
        publisher.publish(String(data="before"))
        assert publisher.wait_for_all_acked()
        subscriptions.deliver()
        monkeypatch.setattr(subscriptions_module, "take_undecoded", an_hour_earlier)
        publisher.publish(String(data="after"))
        ros.until(lambda: subscriptions.deliver() or len(heard) > 1, "the second message")
        assert heard == ["before", "after"]


def test_a_queue_that_overflows_is_told():
    with RosHarness() as ros:
        alerts, heard = Alerts(), []
        subscriptions = Subscriptions(ros.node, alerts)
        subscriptions.subscribe(String, "news", heard.append, depth=5, latest_wins=False)
        publisher = ros.node.create_publisher(String, "news", 100)
        ros.until(lambda: publisher.get_subscription_count() == 2, "both subscriptions")
        for number in range(20):
            publisher.publish(String(data=str(number)))
        assert publisher.wait_for_all_acked()
        subscriptions.deliver()
        assert [message.data for message in heard] == ["15", "16", "17", "18", "19"]
        assert "news: its queue of 5 was full" in str(alerts.active)


def test_reading_everything_leaves_a_stream_for_the_next_turn():
    with RosHarness() as ros:
        subscriptions, heard = Subscriptions(ros.node), []
        for name in ("poses", "news"):
            subscriptions.subscribe(String, name, heard.append, is_stream=name == "poses")
            publisher = ros.node.create_publisher(String, name, 1)
            ros.until(lambda p=publisher: p.get_subscription_count() == 2, "both subscriptions")
            publisher.publish(String(data=name))
            assert publisher.wait_for_all_acked()
        subscriptions.deliver(everything=True)
        assert [message.data for message in heard] == ["news"]
        subscriptions.deliver()
        assert [message.data for message in heard] == ["news", "poses"]
