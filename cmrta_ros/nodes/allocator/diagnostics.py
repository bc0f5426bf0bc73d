"""The state of the mission and of each robot and station, for /diagnostics."""

import math

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from std_msgs.msg import Header

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.common.text import count_of
from cmrta_ros.mission import MissionPlan, MissionView, Presence, RobotView, StationView, TaskState
from cmrta_ros.model import StraightLines
from cmrta_ros.model.front import percent_at_most

_OK, _WARN, _ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
_LEVELS = {"info": _OK, "warning": _WARN, "error": _ERROR}


def diagnostics_message(
    mission: MissionView, alerts: Alerts, node: str, header: Header
) -> DiagnosticArray:
    """Return a status for the mission, each robot, station and alert, named after `node`."""
    statuses = [_mission_status(mission)]
    statuses += [_robot_status(robot) for robot in mission.robots.values()]
    statuses += [_station_status(station) for station in mission.stations.values()]
    statuses += [
        _status(source, _LEVELS[level], text)
        for source, (level, text) in (*alerts.active.items(), *mission.alerts.items())
    ]
    for status in statuses:
        status.name, status.hardware_id = f"{node}: {status.name}", node
    return DiagnosticArray(header=header, status=statuses)


def _status(name: str, level: bytes, message: str, **values: object) -> DiagnosticStatus:
    pairs = [KeyValue(key=key, value=str(value)) for key, value in values.items()]
    return DiagnosticStatus(name=name, level=level, message=message, values=pairs)


def _mission_status(mission: MissionView) -> DiagnosticStatus:
    plan = mission.plan
    # Not the plan's count, which lacks the tasks that wait for the operator or a lost robot.
    unassigned = sum(task.state is TaskState.UNASSIGNED for task in mission.open_tasks.values())
    words = ["paused"] if mission.paused else []
    if waiting := mission.waiting_for:
        words.append(f"waiting: {', '.join(waiting)}")
    if unassigned:
        tasks = "1 task is" if unassigned == 1 else f"{unassigned} tasks are"
        words.append(f"{tasks} unassigned, and task_status says why")
    if overdue := sum(task.is_overdue for task in mission.open_tasks.values()):
        words.append(f"{count_of(overdue, 'task')} overdue")
    is_held_up = mission.open_tasks and (waiting or unassigned or overdue)
    return _status(
        "mission",
        _WARN if is_held_up else _OK,
        "; ".join(words) or "running",
        plan=mission.plan_number,
        open=len(mission.open_tasks),
        done=mission.done,
        failed=mission.failed,
        cancelled=mission.cancelled,
        overdue=overdue,
        late=mission.figures.late,
        mean_wait=f"{mission.figures.mean_wait:.1f}",
        distance=f"{mission.figures.distance:.1f}",
        seconds=f"{mission.figures.seconds:.1f}",
        robots=sum(robot.is_present for robot in mission.robots.values()),
        distances="straight lines" if isinstance(mission.metric, StraightLines) else "map",
        **(_gaps(plan) if plan else {}),
    )


def _gaps(plan: MissionPlan) -> dict[str, str]:
    """Return how far above the least possible each cost was at most, when the plan was made."""
    gaps = plan.front.bounds.gaps(plan.allocation)
    return {
        f"{cost}_gap_at_most": percent_at_most(gap) if math.isfinite(gap) else "unknown"
        for cost, gap in zip(("total", "longest"), gaps, strict=True)
    }


def _robot_status(robot: RobotView) -> DiagnosticStatus:
    name, values = f"robot {robot.name}", _battery_and_load(robot)
    if robot.presence is not Presence.PRESENT:
        is_expected = robot.presence is Presence.WAITING and robot.is_listed
        levels = {Presence.LOST: _ERROR, Presence.WAITING: _WARN if is_expected else _OK}
        text = f"{robot.presence.value}: {robot.absence}"
        return _status(name, levels.get(robot.presence, _WARN), text, **values)
    position = robot.pose and f"{robot.pose.x:.2f}, {robot.pose.y:.2f}"
    values = {"tasks": str(len(robot.task_ids)), "place": str(position), **values}
    # A hold is easily forgotten, and keeps a robot from its work and its charger.
    if warnings := (*["held by the operator"] * robot.is_held, *robot.warnings):
        return _status(name, _WARN, "; ".join(warnings), **values)
    return _status(name, _OK, _occupation(robot), **values)


def _battery_and_load(robot: RobotView) -> dict[str, str]:
    values = {
        "battery": "" if robot.state_of_charge is None else f"{robot.state_of_charge:.0%}",
        "load": f"{robot.load:g}" if robot.load else "",
        "carried": ", ".join(robot.carried),
    }
    return {key: value for key, value in values.items() if value}


def _occupation(robot: RobotView) -> str:
    if robot.state and robot.state.activity == "charging":
        return "charging"
    if robot.waits_for:
        return f"waiting: {robot.waits_for}"
    if not robot.stops:
        return "idle"
    if station := robot.stops[0].station:
        return f"goes to {station.label}"
    return "has work" if robot.task_ids else "on its way to its end"


def _station_status(view: StationView) -> DiagnosticStatus:
    return _status(
        f"station {view.station.id}",
        _WARN if view.fault else _OK,
        view.fault or f"{len(view.occupants)} of {view.station.slots} slots are taken",
        occupants=", ".join(view.occupants),
        queue=", ".join(view.queue),
    )
