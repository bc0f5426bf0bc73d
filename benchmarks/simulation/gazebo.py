"""Run `scripts/demo --gazebo`, and tabulate its reports.

`demo` has 4 robots and 30 targets. `aisles` has 8 robots and 24 targets in one-lane aisles.

python -m benchmarks.simulation.gazebo [demo|aisles] [--seeds 5]
"""

import argparse
import json
import os
import re
import secrets
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import cycle
from pathlib import Path

import numpy as np
from PIL import Image

from benchmarks.common import RESULTS, data_folder, machine, markdown_table
from benchmarks.traffic.floors import floor_named

_FOLDER = RESULTS / "gazebo"
_AISLE_ROBOTS = 8
_AISLE_TARGETS = 24
# Gazebo does not wait for ROS, and two cores cannot run eight followers faster.
_AISLE_SPEEDUP = 1
# How each column is found in the demo's report.
_PATTERNS = {
    "Reached": r"(\d+ of \d+) tasks done",
    "Farthest (m)": r"the farthest by (\S+) m",
    "Contacts": r"(No|\d+) contacts?\b",
    "To a wall (m)": r"(\S+) m to a wall",
    "To a robot (m)": r"(\S+) m between robots",
    "Longest wait (s)": r"Longest wait in traffic: .*, (\S+) s",
    "Expected (s)": r"against (?:a first estimate of )?(\S+) s",
    "Finish (s)": r"Finish: (\S+) s",
    "Over": r"against .*?\((\S+%)\)",
}
_DEMO_COLUMNS = [name for name in _PATTERNS if name not in ("Contacts", "Longest wait (s)")]
_AISLE_COLUMNS = [name for name in _PATTERNS if name != "Farthest (m)"]


def demo_rows(seeds: range) -> Iterator[list[object]]:
    """Yield a row for each run of the demo's own mission, with and without a robot that dies."""
    runs: list[tuple[Path | None, int, str]] = [(None, seed, "") for seed in seeds]
    runs += [(None, seed, f"robot{1 + seed % 4}") for seed in seeds]
    runs += [(data_folder() / "maps/depot.yaml", 0, "")]
    for floor, seed, stop_robot in runs:
        name = floor.stem if floor else "example"
        flags = [f"--seed={seed}", f"--map={floor or ''}", f"--stop-robot={stop_robot}"]
        output, *ending = _run(f"{name}-{seed}{'-stopped' * bool(stop_robot)}", flags)
        stopped = _found(r"(robot\d+) lost its power", output)
        yield [name, seed, stopped, *_figures(output, _DEMO_COLUMNS), *ending]


def aisle_rows(seeds: range) -> Iterator[list[object]]:
    """Yield a row for each mission of a fleet that passes two doors to one-lane aisles."""
    for seed in seeds:
        scenario = write_aisle_scenario(_FOLDER, seed)
        output, *ending = _run(scenario.stem, [str(scenario), f"--speedup={_AISLE_SPEEDUP}"])
        yield [seed, *_figures(output, _AISLE_COLUMNS), *ending]


def write_aisle_scenario(folder: Path, seed: int) -> Path:
    """Write a scenario and its map, and return the scenario's path.

    The targets are bound to the robots in turn. Otherwise each would get an aisle to itself.
    """
    floor = floor_named("hall")
    grid, problem = floor.metric.map, floor.problem(_AISLE_ROBOTS, seed, targets=_AISLE_TARGETS)
    folder.mkdir(parents=True, exist_ok=True)
    Image.fromarray(np.where(grid.cells[::-1], 0, 254).astype(np.uint8)).save(folder / "hall.png")
    origin = [grid.origin.x, grid.origin.y, 0]
    map_file = {"image": "hall.png", "resolution": grid.resolution, "origin": origin, "negate": 0}
    thresholds = {"occupied_thresh": 0.65, "free_thresh": 0.196}
    (folder / "hall.yaml").write_text(json.dumps(map_file | thresholds))
    scenario = {
        "map": "hall.yaml",
        "robot_radius": floor.metric.robot_radius,
        "robots": [{"name": r.name, "x": r.x, "y": r.y, "speed": r.speed} for r in problem.robots],
        "tasks": [
            {"id": t.id, "x": t.x, "y": t.y, "service_time": t.service_time, "robots": [robot.name]}
            for t, robot in zip(problem.tasks, cycle(problem.robots))
        ],
    }
    path = folder / f"aisles-{seed}.json"
    path.write_text(json.dumps(scenario))
    return path


def _run(name: str, flags: Sequence[str]) -> tuple[str, int, int]:
    """Run the demo. Return its output, its exit status, and the processes that it has left."""
    _FOLDER.mkdir(parents=True, exist_ok=True)
    command = [sys.executable, "-m", "cmrta_ros.sim.demo", "--gazebo", *flags]
    token = secrets.token_hex(8)
    result = subprocess.run(
        [*command, f"--picture={_FOLDER / name}.png"],
        env=os.environ | {"CMRTA_RUN": token},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    (_FOLDER / f"{name}.txt").write_text(result.stdout)
    return result.stdout, result.returncode, _processes_with(token)


def _figures(report: str, columns: Sequence[str]) -> list[str]:
    return [_found(_PATTERNS[column], report) for column in columns]


def _found(pattern: str, text: str) -> str:
    match = re.search(pattern, text)
    return match[1] if match else "none"


def _processes_with(token: str) -> int:
    """Every descendant inherits the token in its environment, whoever has adopted it since."""
    count = 0
    for environment in Path("/proc").glob("[0-9]*/environ"):
        with suppress(OSError):
            count += token.encode() in environment.read_bytes()
    return count


def main() -> None:
    sections = {
        "demo": (("Floor", "Seed", "Stopped", *_DEMO_COLUMNS), demo_rows),
        "aisles": (("Seed", *_AISLE_COLUMNS), aisle_rows),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("section", nargs="?", choices=sections, help="by default, both")
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    print(machine())
    for name in [arguments.section] if arguments.section else sections:
        columns, rows = sections[name]
        header = (*columns, "Exit", "Processes left")
        print(f"\n{markdown_table(header, [])}", flush=True)
        for row in rows(range(arguments.seeds)):
            print(markdown_table(header, [row]).splitlines()[-1], flush=True)


if __name__ == "__main__":
    main()
