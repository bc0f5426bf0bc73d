"""The allocator's messages as the values of the console's state."""

import json
import math
from collections.abc import Iterable
from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus

from cmrta_ros import msg
from cmrta_ros.console.preview import StopSequences
from cmrta_ros.console.state import Json
from cmrta_ros.model import InputError
from cmrta_ros.nodes.common.conversions.extras import OwnExtras
from cmrta_ros.nodes.common.conversions.geometry import seconds_from_message, yaw_from_quaternion

_FIGURES = {
    **dict.fromkeys(("done", "failed", "cancelled", "overdue", "late"), int),
    **dict.fromkeys(("mean_wait", "distance", "seconds"), float),
}
_LEVELS = {DiagnosticStatus.WARN: "warning", DiagnosticStatus.ERROR: "error"}


def mission_json(fleet: msg.FleetStatus) -> Json:
    return {
        "session": str(fleet.session),
        "time": round(seconds_from_message(fleet.header.stamp), 3),
        "plan": fleet.plan,
        "paused": fleet.paused,
        "waiting_for": list(fleet.waiting_for),
    }


def robot_json(robot: msg.RobotStatus) -> Json:
    """Return None for a number that is not finite, which would cost the other robots their turn."""
    return {
        "presence": robot.presence,
        "reason": robot.reason,
        "warnings": list(robot.warnings),
        "pose": _pose(robot.pose) if robot.has_pose else None,
        "radius": _limit(robot.radius, 3),
        "activity": robot.activity,
        "task": robot.task_id,
        "held": robot.held,
        "waits_for": robot.waits_for,
        "blocked_by": list(robot.blocked_by),
        "granted": _points(robot.granted),
        "battery": _limit(robot.state_of_charge, 3),
        "range": _limit(robot.range, 0),
        "capacity": _limit(robot.capacity, 3),
        "load": _limit(robot.load, 6),
        "carried": list(robot.carried),
    }


def visits_json(robot: msg.RobotStatus) -> list[list[Any]]:
    """Return for each visit its kind, id, x, y, arrival, start, departure and lateness."""
    return [
        [
            *(visit.kind, visit.id, *_point(visit.position)),
            *(_time(visit.arrival), _time(visit.start), _time(visit.departure)),
            _limit(visit.lateness, 0),
        ]
        for visit in robot.visits
    ]


def path_json(robot: msg.RobotStatus) -> list[list[float]] | None:
    """Return the corners of a coordinated robot's timed path beyond its grant."""
    return _points(robot.planned) or None


def legs_json(route: msg.Route) -> list[list[list[float]]]:
    """Return the corners of the way to each stop."""
    return [_points(stop.leg or [stop.pose.position]) for stop in route.stops]


def station_json(status: msg.StationStatus) -> Json:
    x, y = _point(status.station.pose.position)
    return {
        "kind": status.station.kind,
        "x": x,
        "y": y,
        "slots": status.station.slots,
        "occupants": list(status.occupants),
        "queue": list(status.queue),
        "fault": status.fault,
    }


def places_json(places: Iterable[msg.Place]) -> dict[str, list[float]]:
    """Return x, y and any heading by name. Tasks are put there, so nothing is rounded."""
    return {
        place.name: [
            place.pose.position.x,
            place.pose.position.y,
            *[yaw_from_quaternion(place.pose.orientation)] * place.use_heading,
        ]
        for place in places
    }


def site_json(site: msg.SiteStatus) -> Json:
    return {
        "zones": [
            {"id": z.id, "kind": z.kind, "polygon": _points(z.polygon), "heading": z.heading}
            for z in site.zones
        ],
        "lanes": [_points((lane.start, lane.end)) for lane in site.lanes],
        "closures": [
            {"points": _points(closure.points), "radius": closure.radius, "cause": closure.cause}
            for closure in site.closures
        ],
    }


def task_json(task: msg.TaskStatus, *, is_open: bool) -> Json:
    """Return a task's status, without the fields that are empty, zero or false."""
    x, y = _point(task.position)
    optional = {
        "robot": task.robot,
        "reason": task.reason,
        "failures": task.failures,
        "times_done": task.times_done,
    }
    if task.extras:
        extras = OwnExtras(task.extras)
        optional |= {name: extras.text(name) for name in ("carrier", "result")}
        optional |= {name: extras.flag(name) for name in ("urgent", "overdue")}
        optional["deadline"] = extras.number("deadline", least=-math.inf, most=math.inf)
        optional["stranded"] = extras.text("load_x") is not None
        dropoff = [extras.number(f"dropoff_{axis}", least=-math.inf) for axis in "xy"]
        optional["dropoff"] = None not in dropoff and dropoff
    stated = {name: value for name, value in optional.items() if value}
    return {"state": task.state, "open": is_open, "x": x, "y": y, **stated}


def event_json(event: msg.TaskEvent) -> Json:
    """Return what an event says beyond its task's status."""
    return {
        "changed": round(seconds_from_message(event.stamp), 3),
        "revision": event.revision,
        "result_extras": [[pair.key, pair.value] for pair in event.result_extras],
    }


def front_json(front: msg.ParetoFront) -> Json:
    return {
        "plan": front.allocations[0].plan if front.allocations else 0,
        "made": _time(front.header.stamp),
        "selected": front.selected,
        "members": [
            {
                "total": plan.total,
                "longest": plan.longest,
                "distance": math.fsum(route.distance for route in plan.routes),
                "robots": sum(bool(route.task_ids) for route in plan.routes),
            }
            for plan in front.allocations
        ],
    }


def stop_sequences_of(plan: msg.Allocation) -> StopSequences:
    return {route.robot: _stops_of(route) for route in plan.routes}


def figures_json(mission: DiagnosticStatus) -> Json:
    return {p.key: _FIGURES[p.key](p.value) for p in mission.values if p.key in _FIGURES}


def problem_json(status: DiagnosticStatus) -> Json | None:
    level = _LEVELS.get(status.level)
    return {"level": level, "text": status.message} if level else None


def _stops_of(route: msg.RouteSummary) -> list[tuple[str, str]]:
    if not (text := OwnExtras(route.extras).text("visits")):
        return [("task", task) for task in route.task_ids]
    try:
        return [(str(kind), str(name)) for kind, name in json.loads(text)]
    except (TypeError, ValueError):
        raise InputError("cmrta.visits is no list of kinds and ids") from None


def _point(point: Any) -> list[float]:
    return [round(point.x, 2), round(point.y, 2)]


def _points(points: Iterable[Any]) -> list[list[float]]:
    return [_point(point) for point in points if math.isfinite(point.x + point.y)]


def _pose(pose: Any) -> list[float] | None:
    at, turn = pose.position, pose.orientation
    if not math.isfinite(at.x + at.y + turn.x + turn.y + turn.z + turn.w):
        return None
    return [*_point(pose.position), round(yaw_from_quaternion(pose.orientation), 2)]


def _time(stamp: Any) -> float:
    return round(seconds_from_message(stamp), 1)


def _limit(value: float, digits: int) -> float | None:
    """Return None for what is not known, or has no limit."""
    return round(value, digits) if 0 <= value < math.inf else None
