"""The result of a simulation, for programs: JSON, and the trace as CSV."""

import json
from pathlib import Path

from cmrta_ros.files.output import open_whole
from cmrta_ros.files.results.document import VISIT_KEYS
from cmrta_ros.files.tables.spreadsheet import escape_cell
from cmrta_ros.sim.headless import Scenario, SimulationResult, Trace
from cmrta_ros.sim.punctuality import lateness_by_task

TRACE_SUFFIXES = (".csv",)

_ROWS_AT_ONCE = 50_000
# Simulated times are sums of steps, whose last digits are noise.
_DECIMALS = 4


def result_as_json(scenario: Scenario, result: SimulationResult) -> str:
    """Return what `cmrta simulate --json` prints."""
    pickups, lateness = result.pickup_times(), lateness_by_task(scenario, result)
    tasks = [
        {
            "id": task.id,
            "state": task.state,
            "robot": task.robot,
            "released": task.released,
            "done": task.done,
            "reason": task.reason,
            "lateness": lateness.get(task.id, [0.0] * len(task.done)),
            "picked_up": pickups.get(task.id, []),
            "carrier": task.carrier,
        }
        for task in result.tasks
    ]
    robots = [
        {
            "name": robot.name,
            "distance": robot.distance,
            "waited": robot.waited,
            "charging": robot.charging,
            "least_range": robot.least_range,
            "visits": [{key: getattr(visit, key) for key in VISIT_KEYS} for visit in robot.visits],
            "waits": [
                {"for": wait.other, "start": wait.start, "end": wait.end}
                for wait in result.waits
                if wait.robot == robot.name
            ],
        }
        for robot in result.robots
    ]
    run = {"finish": result.last_move, "contacts": len(result.contacts)}
    end = {"ending": result.ending, "makespan": result.makespan}
    traffic = {"traffic": scenario.is_coordinated, "first_estimate": result.first_estimate}
    return json.dumps(_rounded({**run, "tasks": tasks, "robots": robots, **end, **traffic}))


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


def _rounded(value: object) -> object:
    """Return a value of JSON with each of its fractions rounded."""
    if isinstance(value, dict):
        return {key: _rounded(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_rounded(each) for each in value]
    return round(value, _DECIMALS) if isinstance(value, float) else value
