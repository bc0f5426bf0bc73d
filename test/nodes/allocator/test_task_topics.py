"""Many small messages on `tasks`: each arrives, or the allocator says that it did not."""

import re

import cmrta_ros.msg as msg
from cmrta_ros.srv import CancelTasks
from rclpy.qos import QoSProfile
from support.probe import task, tasks


def matched_publisher(probe, depth):
    publisher = probe.node.create_publisher(msg.TaskArray, "tasks", QoSProfile(depth=depth))
    probe.wait(lambda: publisher.get_subscription_count() == 2, "both subscriptions")
    probe.wait_for_turns(2)
    return publisher


def test_a_burst_arrives_whole_and_any_loss_is_told(probe, start):
    allocator = start(suspendable=True)
    burst = [tasks(task(f"t{number}", number, 0)) for number in range(5000)]
    heard = probe.heard("task_events")
    deep = matched_publisher(probe, len(burst))
    for message in burst:
        deep.publish(message)
    probe.wait_until_said("open=5000")
    assert "lost" not in probe.said()
    assert len(probe.call("cancel_tasks", CancelTasks, all=True).cancelled) == 5000
    probe.wait(lambda: sum(len(message.events) for message in heard) >= 10_000, "each end")
    assert [(event.sequence, event.open) for event in probe.events()] == [
        (number, number <= 5000) for number in range(1, 10_001)
    ]

    # A publisher that keeps one message cannot send again what a halted reader has missed.
    shallow = matched_publisher(probe, 1)
    allocator.suspend()
    try:
        for number in range(2000):
            shallow.publish(tasks(task(f"u{number}", number, 1)))
    finally:
        allocator.resume()

    def accounted_for():
        lost = re.search(r"/tasks: up to ([\d,]+) messages were lost", probe.said())
        arrived = int(re.search(r"open=(\d+)", probe.said())[1])
        return lost and arrived + int(lost[1].replace(",", "")) >= 2000

    probe.wait(accounted_for, "each message to be taken or counted as lost")
