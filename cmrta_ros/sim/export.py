"""The result of a simulation, for programs: JSON, and the trace as CSV."""

import json
from pathlib import Path

from cmrta_ros.files.output import open_whole
from cmrta_ros.files.tables.spreadsheet import escape_cell
from cmrta_ros.sim.headless import SimulationResult, Trace

TRACE_SUFFIXES = (".csv",)

_ROWS_AT_ONCE = 50_000
# Simulated times are sums of steps, whose last digits are noise.
_DECIMALS = 4


def result_as_json(result: SimulationResult) -> str:
    """Return what `cmrta simulate --json` prints."""
    tasks = [
        {
            "id": task.id,
            "state": task.state,
            "robot": task.robot,
            "released": _rounded(task.released),
            "done": [_rounded(time) for time in task.done],
            "reason": task.reason,
        }
        for task in result.tasks
    ]
    robots = [
        {
            "name": robot.name,
            "distance": _rounded(robot.distance),
            "waited": _rounded(robot.waited),
            # No robot can charge.
            "charging": 0.0,
            "least_range": _rounded(robot.least_range),
        }
        for robot in result.robots
    ]
    run = {"finish": _rounded(result.last_move), "contacts": len(result.contacts)}
    end = {"ending": result.ending, "makespan": _rounded(result.makespan)}
    return json.dumps({**run, "tasks": tasks, "robots": robots, **end})


def save_trace(path: Path, trace: Trace) -> None:
    """Write a row of `time,robot,x,y,yaw` for each sample and robot, in the order of time."""
    # A robot's name is a ROS name, so it needs no quotes.
    names = [escape_cell(robot) for robot in trace.robots]
    samples = max(1, _ROWS_AT_ONCE // len(names))
    with open_whole(path) as file:
        file.write(b"time,robot,x,y,yaw\n")
        for first in range(0, len(trace.times), samples):
            part = slice(first, first + samples)
            rows = (
                f"{time:.2f},{name},{x:.4f},{y:.4f},{yaw:.4f}\n"
                for time, poses in zip(trace.times[part], trace.poses[part].tolist(), strict=True)
                for name, (x, y, yaw) in zip(names, poses, strict=True)
            )
            file.write("".join(rows).encode())


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(float(value), _DECIMALS)
