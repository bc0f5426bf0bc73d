"""Fronts and plans as JSON."""

import dataclasses
import json
import math
from typing import Any

from cmrta_ros.common.version import VERSION
from cmrta_ros.files.results.format import FORMAT_VERSION, has_positions
from cmrta_ros.model import Allocation, Front, Problem, Route, Visit
from cmrta_ros.model.route import visit_rows

# Most routes never wait, charge or run late, so these keys are written only where they are not 0.
_OPTIONAL_ROUTE_KEYS = ("stranded", "waiting", "charging", "lateness")
# The fields of a front that are saved, but not printed.
_SAVED_FRONT_KEYS = ("balance", "iterations", "interrupted", "warnings", "optimal")
VISIT_KEYS = tuple(field.name for field in dataclasses.fields(Visit) if field.name != "lateness")
# Python writes indented JSON several times as slowly.
_MAX_INDENTED_VISITS = 20_000


def front_as_json(problem: Problem, front: Front) -> str:
    """Return what `cmrta solve --json` prints."""
    return encode(problem, front_as_dict(front))


def saved_json(problem: Problem, front: Front) -> str:
    """Return the text of a saved result."""
    saved = {key: getattr(front, key) for key in _SAVED_FRONT_KEYS}
    stored = {"format_version": FORMAT_VERSION, **front_as_dict(front), **saved}
    is_small = len(problem.tasks) * len(front) <= _MAX_INDENTED_VISITS
    return encode(problem, stored, indent=1 if is_small else None)


def encode(problem: Problem, value: dict[str, Any], indent: int | None = None) -> str:
    """Return `value` as JSON. A `Route` in it stands for its visits, of which there may be many."""
    hidden = {} if has_positions(problem) else {"x": None, "y": None}

    def visits_of(route: Route) -> list[dict[str, Any]]:
        return [_visit_as_dict(row, hidden) for row in visit_rows(route)]

    return json.dumps(value, indent=indent, default=visits_of, check_circular=False)


def front_as_dict(front: Front) -> dict[str, Any]:
    """Return the front's plans and what made them, for `encode`."""
    return {
        "front": [plan_as_dict(plan) for plan in front],
        "selected": front.pick_index(),
        "bounds": {"total": front.bounds.total, "longest": front.bounds.longest},
        "seconds": front.seconds,
        "seed": front.seed,
        "engine": front.engine,
        "version": VERSION,
    }


def plan_as_dict(plan: Allocation) -> dict[str, Any]:
    """Return the plan's costs, routes and unassigned tasks, for `encode`."""
    return _with_nulls(
        {
            "total": plan.total,
            "longest": plan.longest,
            "lateness": plan.lateness,
            "routes": [_route_as_dict(route) for route in plan.routes],
            "unassigned": [{"task": left.task, "reason": left.reason} for left in plan.unassigned],
        }
    )


def _route_as_dict(route: Route) -> dict[str, Any]:
    return _with_nulls(
        {
            "robot": route.robot,
            "tasks": list(route.tasks),
            "cost": route.cost,
            "distance": route.distance,
            "finish": route.finish,
            **{key: value for key in _OPTIONAL_ROUTE_KEYS if (value := getattr(route, key))},
            "visits": route,
        }
    )


def _visit_as_dict(row: tuple[Any, ...], hidden: dict[str, None]) -> dict[str, Any]:
    # The lateness comes last, and has a key only where it is not 0.
    visit = dict(zip(VISIT_KEYS, row, strict=False), **hidden)
    if lateness := row[-1]:
        visit["lateness"] = lateness
    return visit if math.isfinite(visit["departure"] + (visit["x"] or 0)) else _with_nulls(visit)


def _with_nulls(mapping: dict[str, Any]) -> dict[str, Any]:
    """Replace the numbers that JSON lacks. A given plan costs inf if one of its legs has no way."""
    return {
        key: None if isinstance(value, float) and not math.isfinite(value) else value
        for key, value in mapping.items()
    }
