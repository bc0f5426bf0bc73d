"""Why a task or a robot is left out, in words that an operator can act on."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from cmrta_ros.model import Metric, Point, Problem
from cmrta_ros.routing.instance import Instance, Routes

_NO_WAY_OUT = "in a place that it cannot leave"
_MOST_LEGS_ASKED_ABOUT = 8


def why_stranded(instance: Instance, number: int, metric: Metric) -> str | None:
    """Say why a robot cannot drive even an empty route, or return None if it can."""
    robot = instance.robots[number]
    if not metric.can_leave(robot.position):
        return f"it is {metric.why_blocked(robot.position) or _NO_WAY_OUT}"
    way = float(instance.between(instance.starts[number], instance.ends[number]))
    if math.isinf(way):
        end = (robot.end_pose or robot).position
        # An end in a place that may be left stands for the edge of that place.
        if not metric.can_leave(end) and (blocked := metric.why_blocked(end)):
            return f"its end is {blocked}"
        return _with_cause("no way leads from it to its end", metric, [(robot.position, end)])
    if way > instance.ranges[number]:
        return f"its end is {way:.6g} m away, but it has a range of {robot.range:.6g} m"
    return None


def why_unservable(
    instance: Instance, number: int, problem: Problem, stranded: Mapping[str, str]
) -> str:
    """Say why none of the instance's robots could serve a task, even as its only one."""
    task = instance.tasks[number]
    if not problem.robots:
        return "there is no robot"
    if blocked := problem.metric.why_blocked(task.position):
        return f"no robot can reach it: it is {blocked}"
    needs = frozenset(task.requires)
    capable = [n for n, robot in enumerate(instance.robots) if needs.issubset(robot.capabilities)]
    if not capable:
        return _why_none_is_capable(needs, problem, stranded)

    who = f"robot with {_listed(needs)}" if needs else "robot"
    trips = instance.between(instance.starts, number) + instance.between(number, instance.ends)
    connected = [robot for robot in capable if np.isfinite(trips[robot])]
    if not connected:
        legs = [(instance.robots[robot].position, task.position) for robot in capable]
        no_way = f"no {who} can reach it: no way that a robot fits leads there"
        return _with_cause(no_way, problem.metric, legs)
    roomy = [robot for robot in connected if task.load <= instance.capacities[robot]]
    if not roomy:
        most = max(instance.robots[robot].capacity for robot in connected)
        return f"its load of {task.load:g} is over the capacity of every {who} (at most {most:g})"
    closest = min(roomy, key=lambda robot: trips[robot] - instance.ranges[robot])
    robot = instance.robots[closest]
    return (
        f"it is out of range of every {who} that could take it: {robot.name} would drive "
        f"{trips[closest]:.6g} m, but has a range of {robot.range:.6g} m"
    )


def why_crowded_out(instance: Instance, routes: Routes) -> dict[str, str]:
    """For each task that some robot could serve but `routes` leave out, say what ran short."""
    is_left_out = np.ones(instance.task_count, dtype=np.bool_)
    is_left_out[[task for route in routes for task in route]] = False
    left_out = np.flatnonzero(is_left_out)
    if not len(left_out):
        return {}
    room = instance.capacities - [instance.loads[route].sum() for route in routes]
    able = instance.can_serve[left_out]
    is_full = instance.loads[left_out, np.newaxis] > room
    has_range = np.isfinite([robot.range for robot in instance.robots])
    shortages = {
        "capacity": (able & is_full).any(axis=1),
        "range": (able & ~is_full & has_range).any(axis=1),
    }
    why = {}
    for row, task in enumerate(left_out.tolist()):
        short = " or ".join(name for name, holds in shortages.items() if holds[row])
        why[instance.tasks[task].id] = (
            f"the robots that could serve it have too little {short} left after their other "
            "tasks: add a robot, or raise this task's priority"
            if short
            else "no robot can reach both it and that robot's other tasks"
        )
    return why


def _with_cause(no_way: str, metric: Metric, legs: Sequence[tuple[Point, Point]]) -> str:
    """Add what closes the first of `legs` that the metric has words for."""
    for origin, destination in list(dict.fromkeys(legs))[:_MOST_LEGS_ASKED_ABOUT]:
        if cause := metric.why_no_way(origin, destination):
            return f"{no_way}: {cause}"
    return no_way


def _why_none_is_capable(
    needs: frozenset[str], problem: Problem, stranded: Mapping[str, str]
) -> str:
    for robot in problem.robots:
        if needs.issubset(robot.capabilities):
            return (
                "no robot that could serve it can drive: "
                f"{robot.name} stays put, because {stranded[robot.name]}"
            )
    missing = needs.difference(*(robot.capabilities for robot in problem.robots))
    if missing:
        return f"it requires {_listed(missing)}, which no robot has among its capabilities"
    return f"it requires {_listed(needs)}, and no one robot has all of these capabilities"


def _listed(words: frozenset[str]) -> str:
    return " and ".join(repr(word) for word in sorted(words))
