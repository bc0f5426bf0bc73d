"""How many times faster than real time the headless simulator runs on the example floor.

python -m benchmarks.simulation.speed [--robots 12] [--targets 30] [--seeds 3]
"""

import argparse
import time
from collections.abc import Sequence

from benchmarks.common import machine, markdown_table
from benchmarks.simulation.fleet_size import FLOOR
from cmrta_ros.files import read_map
from cmrta_ros.mission import Settings
from cmrta_ros.sim.headless import Scenario, simulate
from cmrta_ros.sim.random_problem import ALLOCATOR_SETTINGS, random_problem

HEADER = ("Seed", "Done", "Contacts", "Simulated (s)", "Processor (s)", "Times real time")


def row(robots: int, targets: int, seed: int) -> list[object]:
    problem = random_problem(read_map(FLOOR), robots=robots, targets=targets, seed=seed)
    settings = Settings(**ALLOCATOR_SETTINGS)
    began = time.process_time()
    result = simulate(Scenario(problem, settings=settings), seed=seed)
    seconds = time.process_time() - began
    done = sum(bool(task.done) for task in result.tasks)
    figures = f"{result.duration:.0f}", f"{seconds:.1f}", f"{result.duration / seconds:.0f}"
    return [seed, f"{done} of {targets}", len(result.contacts), *figures]


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("robots", 12), ("targets", 30), ("seeds", 3)):
        parser.add_argument(f"--{name}", type=int, default=default)
    given = parser.parse_args(arguments)
    print(f"{given.robots} robots, on {machine()}.\n")
    print(markdown_table(HEADER, [row(given.robots, given.targets, s) for s in range(given.seeds)]))


if __name__ == "__main__":
    main()
