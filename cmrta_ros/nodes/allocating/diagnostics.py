"""The state of the mission and of each robot, for /diagnostics."""

import math

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from std_msgs.msg import Header

from cmrta_ros.mission.member import ENDLESS_WORK, Member, Presence
from cmrta_ros.mission.mission import Mission
from cmrta_ros.mission.planner import Plan
from cmrta_ros.model import StraightLines
from cmrta_ros.model.front import percent_at_most

_OK, _WARN, _ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
_LEVELS = {"info": _OK, "warning": _WARN, "error": _ERROR}


def diagnostics_message(mission: Mission, node: str, header: Header) -> DiagnosticArray:
    statuses = [_mission_status(mission)]
    statuses += [_robot_status(member, mission) for member in mission.fleet.members.values()]
    statuses += [
        _status(source, _LEVELS[level], text)
        for source, (level, text) in mission.context.alerts.active.items()
    ]
    for status in statuses:
        status.name, status.hardware_id = f"{node}: {status.name}", node
    return DiagnosticArray(header=header, status=statuses)


def _status(name: str, level: bytes, message: str, **values: object) -> DiagnosticStatus:
    pairs = [KeyValue(key=key, value=str(value)) for key, value in values.items()]
    return DiagnosticStatus(name=name, level=level, message=message, values=pairs)


def _mission_status(mission: Mission) -> DiagnosticStatus:
    ledger, plan = mission.context.ledger, mission.planning.plan
    unassigned = len(plan.allocation.unassigned) if plan else 0
    words = ["paused"] if ledger.paused else []
    if waiting := mission.planning.waiting_for():
        words.append(f"waiting: {', '.join(waiting)}")
    if unassigned:
        words.append(f"{unassigned} tasks are unassigned, and task_status says why")
    is_held_up = mission.board.open and (waiting or unassigned)
    return _status(
        "mission",
        _WARN if is_held_up else _OK,
        "; ".join(words) or "running",
        plan=ledger.plan,
        open=len(mission.board.open),
        done=ledger.done,
        failed=ledger.failed,
        cancelled=ledger.cancelled,
        robots=len(mission.fleet.present()),
        distances="straight lines" if isinstance(mission.context.metric, StraightLines) else "map",
        **(_gaps(plan) if plan else {}),
    )


def _gaps(plan: Plan) -> dict[str, str]:
    """Say how far above the least possible each cost was at most, when the plan was made."""
    gaps = plan.front.bounds.gaps(plan.allocation)
    return {
        f"{cost}_gap_at_most": percent_at_most(gap) if math.isfinite(gap) else "unknown"
        for cost, gap in zip(("total", "longest"), gaps, strict=True)
    }


def _robot_status(member: Member, mission: Mission) -> DiagnosticStatus:
    name = f"robot {member.name}"
    if member.presence is not Presence.PRESENT:
        is_expected = member.presence is Presence.WAITING and member.listed
        levels = {Presence.LOST: _ERROR, Presence.WAITING: _WARN if is_expected else _OK}
        text = f"{member.presence.value}: {member.absence}"
        return _status(name, levels.get(member.presence, _WARN), text)
    place = member.place and f"{member.place.x:.2f}, {member.place.y:.2f}"
    tasks = len(member.tasks)
    is_behind = member.pace.slowdown(mission.fleet.norm) < 1
    warnings = [
        "far behind, so it sheds work" if is_behind else "",
        ENDLESS_WORK if member.works_without_end else "",
        member.warning,
        member.status.reason if member.status else "",
    ]
    if any(warnings):
        return _status(name, _WARN, "; ".join(filter(None, warnings)), tasks=tasks, place=place)
    doing = "has work" if tasks else "on its way to its end" if member.stops else "idle"
    return _status(name, _OK, doing, tasks=tasks, place=place)
