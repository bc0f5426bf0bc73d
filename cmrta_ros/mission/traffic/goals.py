"""From a robot's stops to the goals of its path."""

import math
from collections.abc import Iterable, Sequence

from cmrta_ros.mission.assignments import work_at
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet import RobotRecord
from cmrta_ros.protocol import Stop, leg_length
from cmrta_ros.traffic import Goal


def goals_of(
    stops: Sequence[Stop],
    robot: RobotRecord,
    context: Context,
    earlier: Iterable[tuple[Stop, Goal]] = (),
) -> list[Goal]:
    """Return a goal for each stop, up to one that is held or where the robot waits indefinitely.

    Args:
        earlier: Stops with their goals, which are used again where neither time nor place in the
            route can have changed them.
    """
    known = {
        id(stop): goal
        for stop, goal in earlier
        if stop.job and not stop.needs_permit and goal.not_before == -math.inf
    }
    goals: list[Goal] = []
    for stop in stops:
        if stop.held or (goals and goals[-1].stays):
            break
        if goal := known.get(id(stop)):
            goals.append(goal)
            continue
        # In a station's queue, a stop that lacks its permit has been moved to a waiting place.
        is_queueing = bool(stop.station) and stop.needs_permit and not stop.standoff and not goals
        is_early = bool(stop.job) and stop.needs_permit and bool(stop.standoff) and not goals
        opens = work_at(stop.job, stop.kind).earliest if stop.job else 0.0
        goals.append(
            Goal(
                stop.ticket,
                stop.pose.position,
                dwell=work_seconds(stop, robot, context),
                not_before=opens - context.time + context.now.elapsed if opens else -math.inf,
                yaw=stop.pose.yaw if stop.use_heading else None,
                stays=not stop.ticket or is_queueing or is_early,
                standoff=stop.standoff if stop.needs_permit else 0.0,
                metres=leg_length(stop.leg),
            )
        )
    return goals


def work_seconds(stop: Stop, robot: RobotRecord, context: Context) -> float:
    """Return how long the work or the charge at a stop would take if it began now."""
    battery = robot.battery(context.settings) if stop.kind == "charge" else None
    charging = max(0.0, stop.charge_to - battery.range) / battery.charge_rate if battery else 0.0
    return stop.service_time + charging
