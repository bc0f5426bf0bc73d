"""How a running allocator answers with thousands of tasks: on a changing map, and at its limits."""

import itertools
import time
from functools import partial

import cmrta_ros.msg as msg
import numpy as np

from benchmarks.common import machine
from benchmarks.maps.common import public_map, random_points, with_obstacles
from benchmarks.missions.live import Row, latency_row, new_task_seconds, planned, run_parts
from benchmarks.missions.node_harness import running

ROBOTS = 10
# So many cells are obstacles for one second, and then as many others.
CHANGING_CELLS = 3
_HEARTBEAT_SECONDS = 1.0
_SECONDS_BETWEEN_TASKS = 0.7


def on_a_map(tasks: int, samples: int, *, changes: bool, traffic: bool = False) -> list[Row]:
    """Time new tasks on the warehouse, up to `allocation`, which follows the robots' routes."""
    floor, rng = public_map("warehouse"), np.random.default_rng(0)
    with running("on_a_map", map_topic="map", traffic=traffic) as harness:
        harness.points = iter(random_points(floor, ROBOTS + tasks + samples, 1))
        harness.publish_map(floor)
        harness.pause()
        harness.add_robots(ROBOTS)
        harness.add_tasks(tasks)
        harness.wait(lambda: len(harness.plan.routes) == ROBOTS and planned(harness))
        if changes:
            changed = partial(with_obstacles, floor, CHANGING_CELLS, rng)
            harness.repeat(1.0, lambda: harness.publish_map(changed()))
        harness.idle(2.0)
        used, began = harness.processor_seconds(), time.monotonic()
        harness.idle(samples / 10)
        load = (harness.processor_seconds() - used) / (time.monotonic() - began)
        seconds = []
        for _ in range(samples):
            harness.idle(_SECONDS_BETWEEN_TASKS * rng.random())
            seconds.append(new_task_seconds(harness, harness.add_tasks)[1])
    where = f"on a map where {CHANGING_CELLS} obstacles move each second" if changes else "on a map"
    where += ", with traffic," * traffic
    return [
        latency_row(f"a new task among {tasks:,} {where}", seconds),
        ("Its load between new tasks", f"{load:.0%} of a core"),
    ]


def heartbeats(robots: int, tasks: int, seconds: float) -> list[Row]:
    """All tasks come in one message. Then one more comes every third of `seconds`."""
    # To read plans of this size would hold up the harness, and so the heartbeats that it times.
    with running("heartbeats", reads_plans=False) as harness:
        beats: list[float] = []
        harness.subscribe("heartbeat", msg.Heartbeat, lambda _: beats.append(time.monotonic()))
        harness.add_robots(robots)
        harness.idle(seconds / 10)
        harness.wait(lambda: beats)
        harness.add_tasks(tasks)
        harness.repeat(seconds / 3, partial(harness.add_tasks, 1))
        del beats[:]
        until, waits = time.monotonic() + seconds, []
        while time.monotonic() < until or not harness.plans():
            waits.append(harness.answer_seconds())
            harness.idle(0.05)
        gaps = [b - a for a, b in itertools.pairwise([*beats, time.monotonic()])]
        late = max(max(gaps) - _HEARTBEAT_SECONDS, 0.0)
        size = f"With {tasks:,} tasks and {robots} robots, over {harness.plans()} plans"
        return [
            (f"{size}: the latest heartbeat", f"{late:.2f} s late"),
            ("The slowest answer of a service meanwhile", f"{max(waits):.2f} s"),
            ("Robots declared lost meanwhile", str(harness.losses())),
        ]


# Each part in full, and as a quick run.
_PARTS = {
    "map": (partial(on_a_map, 2000, 30, changes=False), None),
    "changes": (partial(on_a_map, 2000, 60, changes=True), partial(on_a_map, 20, 2, changes=True)),
    "traffic": (partial(on_a_map, 2000, 30, changes=True, traffic=True), None),
    "heartbeats": (partial(heartbeats, 100, 20_000, 30), partial(heartbeats, 3, 50, 2)),
}


def main() -> None:
    print(f"{machine()}\n\n{run_parts(__doc__, _PARTS)}")


if __name__ == "__main__":
    main()
