"""The state of the mission and of each robot, for /diagnostics."""

import math

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from std_msgs.msg import Header

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.mission import MissionPlan, MissionView, Presence, RobotView
from cmrta_ros.model import StraightLines
from cmrta_ros.model.front import percent_at_most

_OK, _WARN, _ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
_LEVELS = {"info": _OK, "warning": _WARN, "error": _ERROR}


def diagnostics_message(
    mission: MissionView, alerts: Alerts, node: str, header: Header
) -> DiagnosticArray:
    statuses = [_mission_status(mission)]
    statuses += [_robot_status(member) for member in mission.robots.values()]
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
    unassigned = len(plan.allocation.unassigned) if plan else 0
    words = ["paused"] if mission.paused else []
    if waiting := mission.waiting_for:
        words.append(f"waiting: {', '.join(waiting)}")
    if unassigned:
        words.append(f"{unassigned} tasks are unassigned, and task_status says why")
    is_held_up = mission.open_tasks and (waiting or unassigned)
    return _status(
        "mission",
        _WARN if is_held_up else _OK,
        "; ".join(words) or "running",
        plan=mission.plan_number,
        open=len(mission.open_tasks),
        done=mission.done,
        failed=mission.failed,
        cancelled=mission.cancelled,
        robots=sum(robot.is_present for robot in mission.robots.values()),
        distances="straight lines" if isinstance(mission.metric, StraightLines) else "map",
        **(_gaps(plan) if plan else {}),
    )


def _gaps(plan: MissionPlan) -> dict[str, str]:
    """Say how far above the least possible each cost was at most, when the plan was made."""
    gaps = plan.front.bounds.gaps(plan.allocation)
    return {
        f"{cost}_gap_at_most": percent_at_most(gap) if math.isfinite(gap) else "unknown"
        for cost, gap in zip(("total", "longest"), gaps, strict=True)
    }


def _robot_status(member: RobotView) -> DiagnosticStatus:
    name = f"robot {member.name}"
    if member.presence is not Presence.PRESENT:
        is_expected = member.presence is Presence.WAITING and member.is_listed
        levels = {Presence.LOST: _ERROR, Presence.WAITING: _WARN if is_expected else _OK}
        text = f"{member.presence.value}: {member.absence}"
        return _status(name, levels.get(member.presence, _WARN), text)
    place = member.pose and f"{member.pose.x:.2f}, {member.pose.y:.2f}"
    tasks = len(member.task_ids)
    if member.warnings:
        return _status(name, _WARN, "; ".join(member.warnings), tasks=tasks, place=place)
    doing = "has work" if tasks else "on its way to its end" if member.stops else "idle"
    return _status(name, _OK, doing, tasks=tasks, place=place)
