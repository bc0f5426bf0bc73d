"""Whole missions under this package and under the dispatch rules that fleets commonly use."""

import argparse
import math
import random
import statistics
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from tqdm import tqdm

from benchmarks.common import machine, markdown_table
from benchmarks.missions.point_simulation import PointSimulation
from benchmarks.missions.rules import RULES, STEP_SECONDS, DispatchResult, Workload, run_rule
from cmrta_ros.mission import Settings, commands
from cmrta_ros.model import Point, Task
from cmrta_ros.protocol import Job

FLOOR_METRES = 50.0
ROBOTS = 5
SERVICE_SECONDS = 5.0
# The mean distance between two random points of a square, as a share of its side.
_MEAN_TRIP = 0.5214
_BUSY_SHARE = 0.9
# Counted searches make the figures the same on any machine. No rule drives home.
SETTINGS = Settings(iterations=2, threads=1, return_to_start=False, settle_time=0.0)


def workload(seed: int, count: int, *, streaming: bool) -> Workload:
    rng = random.Random(seed)

    def place() -> Point:
        return rng.uniform(0, FLOOR_METRES), rng.uniform(0, FLOOR_METRES)

    # A little less than a random trip, since now and then several robots are free to choose from.
    seconds_a_task = 0.94 * _MEAN_TRIP * FLOOR_METRES + SERVICE_SECONDS
    rate = _BUSY_SHARE * ROBOTS / seconds_a_task
    tasks, clock = [], 0.0
    for number in range(count):
        clock += rng.expovariate(rate) if streaming else 0.0
        tasks.append((clock, Task(str(number), *place(), service_time=SERVICE_SECONDS)))
    return Workload([place() for _ in range(ROBOTS)], tasks)


def run_ours(work: Workload, settings: Settings) -> DispatchResult:
    """Drive the real mission and followers, which pay a step for every message."""
    simulation = PointSimulation(settings, rate=1 / STEP_SECONDS)
    robots = [simulation.add_robot(f"r{n}", *start) for n, start in enumerate(work.starts)]
    simulation.step()
    began, submit = simulation.now, simulation.allocator.submit
    for release, task in work.tasks:
        simulation.schedule(began + release, partial(submit, commands.SubmitTasks([Job(task)])))
    simulation.run_until(
        lambda: sum(len(robot.completed) for robot in robots) == len(work.tasks), within=math.inf
    )
    finished = {stop.task_id: time - began for robot in robots for stop, time in robot.completed}
    return DispatchResult(math.fsum(robot.distance for robot in robots), finished)


def table(works: list[Workload], *, streaming: bool, iterations: int) -> str:
    settings = replace(SETTINGS, iterations=iterations)
    methods: dict[str, Callable[[Workload], DispatchResult]] = {
        name: partial(run_rule, rule=rule) for name, rule in RULES.items()
    }
    methods["cmrta_ros"] = lambda work: run_ours(work, settings)
    means = {}
    for name, method in tqdm(methods.items(), disable=None):
        runs = [(work, method(work)) for work in works]
        means[name] = (
            statistics.fmean(result.distance for _, result in runs),
            statistics.fmean(o.mean_wait(w) if streaming else o.finish for w, o in runs),
            statistics.fmean(result.busy_share(work) for work, result in runs),
        )
    base_distance, base_time, _ = means["nearest free robot"]
    rows = [
        (
            name,
            f"{distance:,.0f} ({distance / base_distance - 1:+.0%})",
            f"{seconds:,.1f} ({seconds / base_time - 1:+.0%})",
            f"{busy:.0%}",
        )
        for name, (distance, seconds, busy) in means.items()
    ]
    kind, timing = ("Stream", "Mean wait, s") if streaming else ("Batch", "Finish, s")
    return markdown_table(
        [f"{kind} of {len(works[0].tasks)} tasks", "Metres", timing, "Busy"], rows
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one small mission of each kind")
    quick = parser.parse_args().quick
    seeds = range(1 if quick else 5)
    print(f"Means of {len(seeds)} seeds, {ROBOTS} robots, on {machine()}.")
    for streaming, count, iterations in ((False, 100, 10), (True, 300, 2)):
        works = [workload(s, count // 5 if quick else count, streaming=streaming) for s in seeds]
        print(f"\n{table(works, streaming=streaming, iterations=iterations)}")


if __name__ == "__main__":
    main()
