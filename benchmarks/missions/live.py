"""How quickly and how well a running allocator answers, and how it bears a large, long mission."""

import argparse
import json
import random
import statistics
import tempfile
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import cmrta_ros.msg as msg
import numpy as np
from nav_msgs.msg import Path

from benchmarks.common import machine, markdown_table
from benchmarks.missions.node_harness import FLOOR_METRES, NodeHarness, running
from benchmarks.missions.point_simulation import PointSimulation
from cmrta_ros.mission import MissionPlan, Settings, commands, propose
from cmrta_ros.mission.tasks import SAME_BATCH_SECONDS
from cmrta_ros.model import Task
from cmrta_ros.model.front import balanced_cost
from cmrta_ros.protocol import Job

ROBOTS = 10
TASKS = 200
COLD_FACTOR = 50
_ROUND_OF_TASKS = 250
_BATCHES = 4
_CHARGERS = [
    {"id": f"charger-{x}", "kind": "charger", "x": x, "y": FLOOR_METRES / 2} for x in (25, 75)
]

Row = tuple[str, str]
Part = Callable[[], list[Row]]


def latency(samples: int) -> list[Row]:
    """Time to `allocation`, which goes out after every robot's new path."""
    with running("latency", robot_timeout=1.0, review_period=0.0) as harness:
        harness.add_robots(ROBOTS)
        harness.add_tasks(TASKS)
        harness.wait(lambda: len(harness.plan.routes) == ROBOTS)
        for name in harness.robots:
            harness.listen(f"{name}/waypoints", Path)
        harness.idle(1.0)
        tasks = [new_task_seconds(harness, harness.add_tasks)[1] for _ in range(samples)]
        losses = [_loss_seconds(harness) for _ in range(max(1, samples // 2))]
    return [latency_row("a new task", tasks), latency_row("a declared loss", losses)]


def delivery_latency(samples: int, jobs: int = TASKS) -> list[Row]:
    """As `latency`, with `jobs` open deliveries: each new one is cancelled before the next."""
    with tempfile.NamedTemporaryFile("w", suffix=".json") as problem_file:
        json.dump({"stations": _CHARGERS}, problem_file)
        problem_file.flush()
        with running("delivery_latency", problem_file=problem_file.name) as harness:
            # Robots that stand still unpaused would soon be planned as far behind.
            harness.pause()
            harness.add_carriers(ROBOTS)
            # In batches they are a stream with a backlog, as on a real site.
            for _ in range(_BATCHES):
                harness.add_deliveries(jobs // _BATCHES)
                harness.idle(2 * SAME_BATCH_SECONDS)
            harness.wait(lambda: len(planned(harness)) == jobs)
            for name in harness.robots:
                harness.listen(f"{name}/route", msg.Route)
            harness.idle(1.0)
            seconds = [_new_delivery_seconds(harness) for _ in range(samples)]
            routes = [harness.latest[f"{name}/route"][0] for name in harness.robots]
    charges = sum(stop.kind == "charge" for route in routes for stop in route.stops)
    return [latency_row(f"a new delivery among {jobs} with {charges} charging stops", seconds)]


def latency_row(what: str, seconds: list[float]) -> Row:
    median, high = np.percentile(seconds, [50, 95]) * 1000
    return (
        f"From {what} to the new routes, {len(seconds)} times",
        f"median {median:.0f} ms, 95th percentile {high:.0f} ms",
    )


def planned(harness: NodeHarness) -> set[str]:
    return {task for route in harness.plan.routes for task in route.task_ids}


def new_task_seconds(harness: NodeHarness, add: Callable[[int], list[str]]) -> tuple[str, float]:
    """Return the id of the task that `add` sends, and the seconds until it is planned."""
    harness.idle(0.1 + 0.1 * random.random())
    began = time.time()
    [task] = add(1)
    harness.wait(lambda: task in planned(harness))
    return task, harness.latest["allocation"][1] - began


def _new_delivery_seconds(harness: NodeHarness) -> float:
    task, seconds = new_task_seconds(harness, harness.add_deliveries)
    harness.cancel(task)
    harness.wait(lambda: task not in planned(harness))
    return seconds


def _loss_seconds(harness: NodeHarness) -> float:
    """The loss is declared in the turn that empties the robot's path."""
    name = random.choice([route.robot for route in harness.plan.routes if route.task_ids])
    state, topic = harness.robots.pop(name), f"{name}/waypoints"
    harness.wait(lambda: harness.latest[topic][0].poses)
    harness.wait(lambda: not harness.latest[topic][0].poses)
    stamp = harness.latest[topic][0].header.stamp
    harness.wait(lambda: all(route.robot != name for route in harness.plan.routes))
    seconds = harness.latest["allocation"][1] - (stamp.sec + stamp.nanosec * 1e-9)
    harness.robots[name] = state
    harness.wait(lambda: len(harness.plan.routes) == ROBOTS)
    return float(seconds)


def quality(samples: int, cold_factor: float) -> list[Row]:
    gaps: dict[str, list[float]] = {"a new task": [], "a loss": []}
    for seed in range(samples):
        for what, gap in _gaps(seed, cold_factor).items():
            gaps[what].append(gap)
    return [
        (
            f"Cost of the plan after {what}, over a cold solve {cold_factor:g} times as long",
            f"mean {statistics.fmean(found):+.1%}, worst {max(found):+.1%} of {samples}",
        )
        for what, found in gaps.items()
    ]


def _gaps(seed: int, cold_factor: float) -> dict[str, float]:
    """The robots are real followers under way, and both searches keep their next targets."""
    simulation = PointSimulation(Settings(review_period=0.0, settle_time=0.0), seed=seed)
    mission = simulation.mission

    def position() -> tuple[float, float]:
        return simulation.rng.uniform(0, FLOOR_METRES), simulation.rng.uniform(0, FLOOR_METRES)

    def cost(plan: MissionPlan) -> float:
        return balanced_cost(plan.allocation.total, plan.allocation.longest, Settings().balance)

    def gap() -> float:
        number = mission.view().plan_number
        simulation.run_until(lambda: mission.view().plan_number > number)
        request, plan = simulation.allocator.last_request, mission.view().plan
        locked = tuple(replace(r, stops=r.stops[: r.locked_count]) for r in request.robots)
        limit = request.time_limit * cold_factor
        cold = propose(replace(request, robots=locked, time_limit=limit, switch_margin=0.0))
        assert plan is not None
        assert cold is not None
        return cost(plan) / cost(cold.plan) - 1

    robots = [simulation.add_robot(f"r{number}", *position()) for number in range(ROBOTS)]
    mission.apply(commands.SubmitTasks([Job(Task(str(n), *position())) for n in range(TASKS)]))
    simulation.run(3.0)
    mission.apply(commands.SubmitTasks([Job(Task("new", *position()))]))
    after_task = gap()
    known = mission.view().robots
    max(robots, key=lambda robot: len(known[robot.name].task_ids)).is_alive = False
    return {"a new task": after_task, "a loss": gap()}


def large_fleet(robots: int, tasks: int, seconds: float) -> list[Row]:
    with running("large_fleet", robot_timeout=1.0, time_limit=seconds) as harness:
        harness.add_robots(robots)
        harness.add_tasks(tasks)
        harness.wait(lambda: len(harness.plan.routes) == robots)
        harness.idle(2.0)
        result = f"{harness.losses()} (longest gap in their reports: {harness.longest_pause:.2f} s)"
    what = f"Of {robots} robots at 10 Hz, declared lost in a {seconds:g} s solve of {tasks:,} tasks"
    return [(f"{what}, at a timeout of 1 s", result)]


def memory(tasks: int) -> list[Row]:
    """One robot reports each of its routes done at once."""
    quick: dict[str, Any] = {"time_limit": 0.005, "settle_time": 0.0, "threads": 1}
    with (
        tempfile.TemporaryDirectory() as folder,
        running("memory", state_file=f"{folder}/mission.db", **quick) as harness,
    ):
        harness.add_robots(1)
        harness.robots["robot0"].follows_route = True
        harness.listen("robot0/route", msg.Route)
        sizes = [_megabytes_after_a_round(harness) for _ in range(tasks // _ROUND_OF_TASKS)]
    marks = sorted({len(sizes) // 10, len(sizes) // 2, len(sizes)} - {0})
    shown = ", ".join(f"{sizes[n - 1]:.0f} MB after {n * _ROUND_OF_TASKS:,}" for n in marks)
    return [("Memory of the allocator, by tasks done", shown)]


def _megabytes_after_a_round(harness: NodeHarness) -> float:
    def stops() -> list[msg.RouteStop]:
        return [stop for stop in harness.latest["robot0/route"][0].stops if stop.ticket]

    harness.add_tasks(_ROUND_OF_TASKS)
    harness.wait(lambda: len(stops()) == _ROUND_OF_TASKS)
    reports = [msg.TaskReport(task_id=stop.task.id, ticket=stop.ticket) for stop in stops()]
    harness.robots["robot0"].reports = reports
    harness.wait(lambda: not stops())
    harness.robots["robot0"].reports = []
    return harness.megabytes()


# Each part in full, and as a quick run.
_PARTS = {
    "latency": (partial(latency, 60), partial(latency, 2)),
    "deliveries": (partial(delivery_latency, 100), partial(delivery_latency, 2, 20)),
    "quality": (partial(quality, 6, COLD_FACTOR), partial(quality, 1, 2)),
    "fleet": (partial(large_fleet, 100, 2000, 10), partial(large_fleet, 5, 50, 0.5)),
    "memory": (partial(memory, 50_000), partial(memory, 500)),
}


def run_parts(description: str | None, parts: Mapping[str, tuple[Part, Part | None]]) -> str:
    """Run what the command line chooses of `parts`, in full or quickly. Return the table."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--quick", action="store_true", help="a small run, to see that it works")
    parser.add_argument("--only", choices=parts, help="run only this part")
    arguments = parser.parse_args()
    chosen = [parts[arguments.only]] if arguments.only else parts.values()
    runs = [quick if arguments.quick else full for full, quick in chosen]
    return markdown_table(["What", "Measured"], [row for run in runs if run for row in run()])


def main() -> None:
    table = run_parts(__doc__, _PARTS)
    print(f"With {TASKS} tasks and {ROBOTS} robots unless stated, on {machine()}.\n\n{table}")


if __name__ == "__main__":
    main()
