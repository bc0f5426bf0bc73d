"""Save a front as JSON, or its pick as CSV."""

import csv
import io
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cmrta_ros.files.output import check_output, write_whole
from cmrta_ros.files.spreadsheet import as_text_cell
from cmrta_ros.files.text import PathLike
from cmrta_ros.files.tsplib_metrics import UnplacedTable
from cmrta_ros.model import Allocation, Front, Problem
from cmrta_ros.model.front import as_front

RESULT_SUFFIXES = (".json", ".csv")

_VERSION = 1
_COLUMNS = (
    *("robot", "order", "task", "x", "y", "yaw", "status", "reason"),
    *("route_cost", "route_distance", "format_version"),
)
_TEXT_COLUMNS = ("robot", "task", "reason")


def save_result(path: PathLike, problem: Problem, front: Front | Allocation) -> None:
    """Write the whole front to a `.json` file, or its pick to a `.csv` file.

    One plan, such as `evaluate` returns, is saved as a front of that plan.
    """
    path, front = Path(path), as_front(front)
    check_output(path, RESULT_SUFFIXES)
    if path.suffix.lower() == ".csv":
        # Without a byte-order mark, Excel reads UTF-8 as the local code page.
        data = _csv_text(problem, front.pick()).encode("utf-8-sig", "backslashreplace")
    else:
        stored = {
            "format_version": _VERSION,
            **front_as_dict(front),
            "balance": front.balance,
            "iterations": front.iterations,
            "interrupted": front.interrupted,
            "warnings": front.warnings,
        }
        data = (json.dumps(stored, indent=1) + "\n").encode()
    write_whole(path, data)


def front_as_dict(front: Front) -> dict[str, Any]:
    """Return what `cmrta solve --json` prints."""
    return {
        "front": [_plan_as_dict(plan) for plan in front],
        "selected": front.pick_index(),
        "bounds": {"total": front.bounds.total, "longest": front.bounds.longest},
        "seconds": front.seconds,
    }


def _plan_as_dict(plan: Allocation) -> dict[str, Any]:
    return {
        "total": plan.total,
        "longest": plan.longest,
        "routes": [
            {"robot": r.robot, "tasks": list(r.tasks), "cost": r.cost, "distance": r.distance}
            for r in plan.routes
        ],
        "unassigned": [{"task": left.task, "reason": left.reason} for left in plan.unassigned],
    }


def _csv_text(problem: Problem, plan: Allocation) -> str:
    placed = () if isinstance(problem.metric, UnplacedTable) else problem.tasks
    poses = {task.id: {"x": task.x, "y": task.y, "yaw": task.yaw} for task in placed}
    text = io.StringIO()
    writer = csv.DictWriter(text, _COLUMNS)
    writer.writeheader()
    for row in _rows(plan):
        guarded = {name: as_text_cell(row[name]) for name in _TEXT_COLUMNS if name in row}
        pose = poses.get(row.get("task", ""), {})
        writer.writerow({**row, **guarded, **pose, "format_version": _VERSION})
    return text.getvalue()


def _rows(plan: Allocation) -> Iterator[dict[str, Any]]:
    for route in plan.routes:
        shared = {"robot": route.robot, "route_cost": route.cost, "route_distance": route.distance}
        for order, task in enumerate(route.tasks, start=1):
            yield {**shared, "order": order, "task": task, "status": "assigned"}
        if not route.tasks:
            yield {**shared, "status": "stranded" if route.stranded else "idle"}
    for left in plan.unassigned:
        yield {"task": left.task, "status": "unassigned", "reason": left.reason}
