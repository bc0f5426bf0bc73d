"""Our least total on mixed fleets of 200 tasks, beside PyVRP's given ten times as long.

python -m benchmarks.solver.mixed_fleets [--quick]
"""

import argparse
import math
import random
import statistics
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Literal

from benchmarks.common import machine, markdown_table
from benchmarks.solver.pyvrp_peer import CAPABILITY_MODELS, least_total
from cmrta_ros import Pose, Problem, Robot, Task, solve

_SKILLS = ("arm", "camera", "lift")


def mixed_fleet(seed: int, task_count: int) -> Problem:
    """Return a problem on a 100 m floor whose limits bind, but leave room for every task."""
    rng = random.Random(seed)
    robot_count = (4, 6, 8, 12)[seed % 4]

    def anywhere() -> tuple[float, float]:
        return rng.uniform(0, 100), rng.uniform(0, 100)

    def any_end() -> Literal["start", "open"] | Pose:
        ends: list[Literal["start", "open"] | Pose] = ["start", "open", Pose(*anywhere())]
        return rng.choice(ends)

    rooms = [anywhere() for _ in range(8)]

    def in_a_room() -> tuple[float, float]:
        x, y = rng.choice(rooms)
        return rng.gauss(x, 6), rng.gauss(y, 6)

    place = in_a_room if seed % 3 == 2 else anywhere
    tasks = [
        Task(
            f"t{number}",
            *place(),
            service_time=rng.choice([0, 1, 2]),
            requires=[rng.choice(_SKILLS)] if rng.random() < 0.3 else [],
            load=rng.randint(1, 5),
        )
        for number in range(task_count)
    ]
    fair_load = sum(task.load for task in tasks) / robot_count
    fair_distance = 200 + 90 * math.sqrt(task_count) / robot_count
    robots = [
        Robot(
            f"r{number}",
            *anywhere(),
            end=any_end(),
            speed=rng.choice([0.5, 1, 1.5]),
            capabilities=[s for n, s in enumerate(_SKILLS) if n != number % 4],
            range=round(fair_distance * rng.uniform(0.9, 1.5)),
            capacity=round(fair_load * rng.uniform(1.0, 1.7)),
        )
        for number in range(robot_count)
    ]
    return Problem(robots, tasks)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one small problem, briefly")
    quick = parser.parse_args().quick
    problems, task_count, seconds = (1, 30, 0.1) if quick else (12, 200, 1.0)
    rows, gaps = [], []
    for seed in range(problems):
        problem = mixed_fleet(seed, task_count)
        ours = solve(problem, time_limit=seconds, balance=0).pick()
        with ProcessPoolExecutor(len(CAPABILITY_MODELS)) as pool:
            theirs = min(pool.map(partial(least_total, problem, 10 * seconds), CAPABILITY_MODELS))
        total = math.inf if ours.unassigned else ours.total
        gaps.append(100 * (total / theirs - 1))
        rows.append(
            [seed, len(problem.robots), f"{total:.1f}", f"{theirs:.1f}", f"{gaps[-1]:+.2f}%"]
        )
    rows.append(["mean", "", "", "", f"{statistics.fmean(gaps):+.2f}%"])
    header = ["Problem", "Robots", f"Ours, {seconds:g} s", f"PyVRP, {10 * seconds:g} s", "Gap"]
    print(machine(), markdown_table(header, rows), sep="\n\n")


if __name__ == "__main__":
    main()
