"""Finish time against the number of robots, planned and driven, in the headless simulator.

python -m benchmarks.simulation.fleet_size [--robots 12] [--targets 30] [--seeds 5]
"""

import argparse
from collections.abc import Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from benchmarks.common import RESULTS, markdown_table
from cmrta_ros.files import read_map
from cmrta_ros.mission import Settings
from cmrta_ros.sim.headless import Scenario, simulate
from cmrta_ros.sim.random_problem import ALLOCATOR_SETTINGS, random_problem

FLOOR = Path(__file__).parents[2] / "examples/floor.yaml"
HEADER = (
    "Robots",
    "Planned (s)",
    "Driven (s)",
    "Over",
    "Waiting (s)",
    "Done",
    "Failed attempts",
    "Contacts",
)


class Measurement(NamedTuple):
    planned: float
    driven: float
    waited: float
    done: int
    failures: int
    contacts: int


def measure(robots: int, max_robots: int, targets: int, seed: int) -> Measurement:
    """The targets are drawn for the largest fleet, so that all fleets get the same."""
    problem = random_problem(read_map(FLOOR), robots=max_robots, targets=targets, seed=seed)
    # Left to itself, the allocator would keep at home the robots that do not help.
    problem = replace(problem, robots=problem.robots[:robots], use_all_robots=True)
    result = simulate(Scenario(problem, settings=Settings(threads=1, **ALLOCATOR_SETTINGS)))
    return Measurement(
        result.first_front.pick().longest if result.first_front else 0.0,
        result.makespan,
        sum(robot.waited for robot in result.robots),
        sum(bool(task.done) for task in result.tasks),
        sum(task.failures for task in result.tasks),
        len(result.contacts),
    )


def row(robots: int, results: Sequence[Measurement]) -> list[object]:
    planned, driven, waited = np.mean(results, axis=0)[:3]
    counts = np.sum(results, axis=0)[3:].astype(int)
    over = f"{driven / planned - 1:+.0%}"
    return [robots, f"{planned:.0f}", f"{driven:.0f}", over, f"{waited:.0f}", *counts]


def save_picture(path: Path, results: Mapping[int, Sequence[Measurement]], title: str) -> None:
    figure = Figure(figsize=(8, 4.6), layout="constrained")
    axes = figure.add_subplot(xlabel="robots", ylabel="finish time (s)", xticks=list(results))
    for name, colour in (("planned", "#1f77b4"), ("driven", "#f28500")):
        times = np.array([[getattr(result, name) for result in each] for each in results.values()])
        axes.plot(list(results), times.mean(axis=1), "o-", color=colour, label=name)
        spread = times.min(axis=1), times.max(axis=1)
        axes.fill_between(list(results), *spread, color=colour, alpha=0.15, lw=0)
    axes.set_title(title, loc="left")
    axes.set_ylim(bottom=0)
    axes.grid(color="0.92")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=110)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("robots", 12), ("targets", 30), ("seeds", 5)):
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--picture", type=Path, default=RESULTS / "fleet-size.png")
    given = parser.parse_args(arguments)
    given.picture.parent.mkdir(parents=True, exist_ok=True)
    with ProcessPoolExecutor() as pool:
        runs = {
            robots: [
                pool.submit(measure, robots, given.robots, given.targets, seed)
                for seed in range(given.seeds)
            ]
            for robots in range(1, given.robots + 1)
        }
    results = {robots: [run.result() for run in each] for robots, each in runs.items()}
    print(markdown_table(HEADER, [row(*each) for each in results.items()]))
    title = f"{given.targets} targets on the example floor: mean and range of {given.seeds} seeds"
    save_picture(given.picture, results, title)


if __name__ == "__main__":
    main()
