"""Cut a robot off the network in mid-mission, and connect it again.

Run in a fresh network namespace, which becomes the allocator's host. Each robot gets another one,
joined to it by a bridge. Nothing else can be reached from any of them.
"""

import os
import subprocess
from pathlib import Path

from support.probe import task
from support.processes import NodeProcess, wait_until
from support.ros_harness import RosHarness
from support.small_mission import ALLOCATOR, FOLLOWER, STARTS, TASKS, MissionWatcher, times_done

SUBNET = "192.0.2"


def ip(*commands, prefix=()):
    subprocess.run([*prefix, "ip", "-batch", "-"], input="\n".join(commands), text=True, check=True)


def make_host(ros, robot, number):
    """Return the prefix that runs a command on a new host."""
    holder = ros.enter_context(subprocess.Popen(["unshare", "--net", "cat"], stdin=subprocess.PIPE))
    here = Path("/proc/self/ns/net").readlink()
    wait_until(lambda: Path(f"/proc/{holder.pid}/ns/net").readlink() != here, "the namespace")
    prefix = ["nsenter", f"--net=/proc/{holder.pid}/ns/net"]
    ip(f"link add {robot} master br0 up type veth peer name eth0 netns {holder.pid}")
    ip(
        "link set lo up",
        f"addr add {SUBNET}.{number}/24 dev eth0",
        "link set eth0 up",
        prefix=prefix,
    )
    return prefix


def start_robot(ros, robot, number):
    prefix = make_host(ros, robot, number)
    namespace = f"{ros.namespace}/{robot}"
    ros.enter_context(NodeProcess("support.base_process", namespace=namespace, prefix=prefix))
    return ros.start("follower", robot, prefix=prefix, capabilities=robot, **FOLLOWER)


def run(ros):
    ros.start("allocator", **ALLOCATOR)
    steady, cut_off = (start_robot(ros, robot, 2 + index) for index, robot in enumerate(STARTS))
    watcher = MissionWatcher(ros)
    watcher.begin()
    watcher.wait_for(1, "active", "robot2")

    ip("link set robot2 nomaster")
    ros.until(lambda: watcher.tasks["robot2-3"].robot == "robot1", "robot1 to take over")
    ros.until(lambda: times_done(cut_off), "robot2 to finish the task that it had begun")
    ip("link set robot2 master br0")

    watcher.send(task("welcome", 0.5, 2.5, required_capabilities=["robot2"]))
    watcher.wait_for(len(TASKS) + 1, "done")
    assert watcher.tasks["welcome"].robot == "robot2"

    def accounted_for():
        counted = {name: 1 + status.duplicates for name, status in watcher.tasks.items()}
        return times_done(steady, cut_off) == counted

    ros.until(accounted_for, "every second visit to be reported")


if __name__ == "__main__":
    addresses = subprocess.check_output(["ip", "-oneline", "address"])
    assert not addresses, "this must run in a fresh network namespace"
    ip(
        "link set lo up",
        "link add br0 address 02:00:00:00:00:01 up type bridge mcast_snooping 0",
        f"addr add {SUBNET}.1/24 dev br0",
    )
    # Shared memory would carry messages past the cut.
    os.environ["FASTDDS_BUILTIN_TRANSPORTS"] = "UDPv4"
    with RosHarness(discovery="SUBNET") as ros:
        run(ros)
