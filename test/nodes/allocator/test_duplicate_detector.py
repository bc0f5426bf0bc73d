"""The allocator beside other allocators, and beside the tools that read /diagnostics."""

from collections import Counter

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from support.probe import Probe
from support.processes import NodeProcess

ALARM = "another allocator is running"


def test_a_second_allocator_is_an_error_and_a_restart_is_not(probe, start):
    first, second = start(robots="a"), start(robots="a")
    probe.place("a", 0, 0)
    probe.wait(lambda: ALARM in first.output and ALARM in second.output, "both to complain")
    probe.wait_until_said(ALARM)
    [alarm] = (status for status in probe.awaited("diagnostics").status if ALARM in status.message)
    assert alarm.level == DiagnosticStatus.ERROR

    second.kill()
    probe.wait(lambda: "the other allocator has gone" in first.output, "the all clear")
    probe.wait(lambda: ALARM not in probe.said(), "diagnostics without it")
    first.kill()
    third = start(robots="b")
    probe.wait_until_said("no pose from b")
    probe.wait_for_turns(6)
    assert ALARM not in third.output


def test_namespaces_part_allocators_until_one_is_remapped_and_all_reach_diagnostics(probe, start):
    site = probe.node.get_namespace()
    remapping = ["-r", f"/b/waypoints:={site}/a/waypoints"]
    start(robots="a")
    with (
        NodeProcess("cmrta_ros.nodes.allocator", arguments=remapping) as at_the_root,
        Probe() as root,
    ):
        heard = []
        probe.node.create_subscription(DiagnosticArray, "/diagnostics", heard.append, 100)

        def senders():
            return Counter(message.status[0].hardware_id for message in heard)

        names = ("allocator", f"{site[1:]}/allocator")
        probe.wait(lambda: all(senders()[name] >= 4 for name in names), "both on /diagnostics")
        stamps = [(m.status[0].name, m.header.stamp.sec, m.header.stamp.nanosec) for m in heard]
        assert len(set(stamps)) == len(stamps)
        probe.wait_until_said("no pose from a")
        assert ALARM not in probe.said() + at_the_root.output

        root.set_parameters({"robots": "b"})
        probe.wait_until_said(f"{ALARM}, heard on /heartbeat, and both command a")
        probe.wait(lambda: "both command b" in at_the_root.output, "the other to complain")
