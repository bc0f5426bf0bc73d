"""Save a front as JSON, or its pick as CSV."""

import csv
import dataclasses
import io
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cmrta_ros.files.output import check_output, write_whole
from cmrta_ros.files.tables.spreadsheet import escape_cell
from cmrta_ros.files.text import PathLike
from cmrta_ros.files.tsplib.metrics import UnplacedTable
from cmrta_ros.model import Allocation, Front, Problem, Route, Visit
from cmrta_ros.model.front import as_front

RESULT_SUFFIXES = (".json", ".csv")

# Added keys and columns keep the version, since a reader of version 1 finds all that it knows.
# New columns go last, for readers that count them.
_VERSION = 1
_COLUMNS = (
    *("robot", "order", "task", "x", "y", "yaw", "status", "reason"),
    *("route_cost", "route_distance", "format_version"),
    *("arrival", "start", "departure", "load_on_board", "range_left", "route_finish"),
)
_TEXT_COLUMNS = ("robot", "task", "reason")
_VISIT_KEYS = tuple(field.name for field in dataclasses.fields(Visit))
# Python writes indented JSON several times as slowly.
_MAX_INDENTED_VISITS = 20_000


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
            **_front_as_dict(front),
            "balance": front.balance,
            "iterations": front.iterations,
            "interrupted": front.interrupted,
            "warnings": front.warnings,
        }
        is_small = len(problem.tasks) * len(front) <= _MAX_INDENTED_VISITS
        data = (_json_text(problem, stored, indent=1 if is_small else None) + "\n").encode()
    write_whole(path, data)


def front_as_json(problem: Problem, front: Front) -> str:
    """Return what `cmrta solve --json` prints."""
    return _json_text(problem, _front_as_dict(front))


def _json_text(problem: Problem, value: dict[str, Any], indent: int | None = None) -> str:
    """Encode `value`. Its visits become mappings one at a time, as there may be very many."""
    hidden = {} if _has_positions(problem) else {"x": None, "y": None}

    def as_mapping(visit: Visit) -> dict[str, Any]:
        return {key: getattr(visit, key) for key in _VISIT_KEYS} | hidden

    return json.dumps(value, indent=indent, default=as_mapping)


def _front_as_dict(front: Front) -> dict[str, Any]:
    return {
        "front": [_plan_as_dict(plan) for plan in front],
        "selected": front.pick_index(),
        "bounds": {"total": front.bounds.total, "longest": front.bounds.longest},
        "seconds": front.seconds,
    }


def _has_positions(problem: Problem) -> bool:
    """Return False if the file gave only distances, so that the positions are made up."""
    return not isinstance(problem.metric, UnplacedTable)


def _plan_as_dict(plan: Allocation) -> dict[str, Any]:
    return {
        "total": plan.total,
        "longest": plan.longest,
        # No task has a deadline, so none can be late.
        "lateness": 0.0,
        "routes": [_route_as_dict(route) for route in plan.routes],
        "unassigned": [{"task": left.task, "reason": left.reason} for left in plan.unassigned],
    }


def _route_as_dict(route: Route) -> dict[str, Any]:
    return {
        "robot": route.robot,
        "tasks": list(route.tasks),
        "cost": route.cost,
        "distance": route.distance,
        "finish": route.finish,
        "visits": route.visits,
    }


def _csv_text(problem: Problem, plan: Allocation) -> str:
    placed = problem.tasks if _has_positions(problem) else ()
    poses = {task.id: {"x": task.x, "y": task.y, "yaw": task.yaw} for task in placed}
    text = io.StringIO()
    writer = csv.DictWriter(text, _COLUMNS)
    writer.writeheader()
    for row in _rows(plan):
        guarded = {name: escape_cell(row[name]) for name in _TEXT_COLUMNS if name in row}
        pose = poses.get(row.get("task", ""), {})
        writer.writerow({**row, **guarded, **pose, "format_version": _VERSION})
    return text.getvalue()


def _rows(plan: Allocation) -> Iterator[dict[str, Any]]:
    for route in plan.routes:
        shared = {"robot": route.robot, "route_cost": route.cost, "route_distance": route.distance}
        shared["route_finish"] = route.finish
        visits = {visit.id: _visit_cells(visit) for visit in route.visits}
        for order, task in enumerate(route.tasks, start=1):
            cells = {"order": order, "task": task, "status": "assigned"}
            yield shared | cells | visits.get(task, {})
        if not route.tasks:
            yield {**shared, "status": "stranded" if route.stranded else "idle"}
    for left in plan.unassigned:
        yield {"task": left.task, "status": "unassigned", "reason": left.reason}


def _visit_cells(visit: Visit) -> dict[str, Any]:
    # A column named `load` would be taken for the task's own if the table is read as a problem.
    return {
        "arrival": visit.arrival,
        "start": visit.start,
        "departure": visit.departure,
        "load_on_board": visit.load,
        "range_left": visit.range,
    }
