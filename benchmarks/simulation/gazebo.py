"""Run `scripts/demo --gazebo` with 4 robots and 30 targets, and tabulate its reports.

python -m benchmarks.simulation.gazebo [--seeds 5]
"""

import argparse
import os
import re
import secrets
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from benchmarks.common import RESULTS, data_folder, machine, markdown_table

HEADER = (
    *("Floor", "Seed", "Stopped", "Reached", "Farthest (m)", "To a wall (m)", "To a robot (m)"),
    *("Planned (s)", "Finish (s)", "Over", "Exit", "Processes left"),
)
_FIGURES = (
    r"(\d+ of \d+) tasks done",
    r"the farthest by (\S+) m",
    r"(\S+) m to a wall",
    r"(\S+) m between robots",
    r"against (\S+) s",
    r"Finish: (\S+) s",
    r"first plan \((\S+)\)",
)


def run(floor: Path | None, seed: int, stop_robot: str) -> list[object]:
    name = floor.stem if floor else "example"
    stem = RESULTS / "gazebo" / f"{name}-{seed}{'-stopped' * bool(stop_robot)}"
    stem.parent.mkdir(parents=True, exist_ok=True)
    command = [sys.executable, "-m", "cmrta_ros.sim.demo", "--gazebo", f"--seed={seed}"]
    command += [f"--map={floor or ''}", f"--stop-robot={stop_robot}", f"--picture={stem}.png"]
    token = secrets.token_hex(8)
    result = subprocess.run(
        command,
        env=os.environ | {"CMRTA_RUN": token},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    stem.with_suffix(".txt").write_text(result.stdout)
    stopped = _found(r"(robot\d+) lost its power", result.stdout)
    figures = [_found(pattern, result.stdout) for pattern in _FIGURES]
    return [name, seed, stopped, *figures, result.returncode, _processes_with(token)]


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
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    seeds = range(parser.parse_args().seeds)
    runs: list[tuple[Path | None, int, str]] = [(None, seed, "") for seed in seeds]
    runs += [(None, seed, f"robot{1 + seed % 4}") for seed in seeds]
    runs += [(data_folder() / "maps/depot.yaml", 0, "")]
    print(f"{machine()}\n\n{markdown_table(HEADER, [])}")
    for each in runs:
        print(markdown_table(HEADER, [run(*each)]).splitlines()[-1], flush=True)


if __name__ == "__main__":
    main()
