"""Why a station is of no use, and why a robot does not charge."""

import math
from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from cmrta_ros.model import Metric, Problem, Robot, Station
from cmrta_ros.routing.instance import Instance
from cmrta_ros.routing.reachability.trip_bounds import TripRelaxation
from cmrta_ros.routing.reasons import wording

_NOUNS = {"charger": "charger", "unload": "unload station"}
_MAX_ROBOTS_NAMED = 3
NO_ROBOT_CHARGES = "no robot can use a charger, as none has both full_range and charge_rate"


def station_warnings(problem: Problem, instance: Instance) -> list[str]:
    """Return the warnings on a problem's stations and batteries, given its whole instance."""
    warnings = list(_incomplete_batteries(problem.robots))
    has_chargers = any(station.kind == "charger" for station in problem.stations)
    if has_chargers and not any(robot.charges for robot in problem.robots):
        warnings.append(NO_ROBOT_CHARGES)
    unusable = dict(_unusable_stations(instance, problem.metric))
    for station in problem.stations:
        if blocked := problem.metric.why_blocked(station.position):
            warnings.append(f"no robot can reach {_named(station)}: it is {blocked}")
        elif station.id in unusable:
            warnings.append(unusable[station.id])
    return warnings


def range_gap(instance: Instance, robot: int, node: int) -> tuple[float, str]:
    """Return the least metres by which a node is beyond a robot's range, and those in words.

    The robot sets off from its start, or from a charger that it can reach.
    """
    relaxation, name = instance.trips.shortest, instance.robots[robot].name
    chargers = relaxation.chargers.nodes[np.isfinite(relaxation.of(robot).chargers.from_start)]
    origins = np.append(instance.starts[robot], chargers)
    lengths = relaxation.between(origins, node)
    limits = np.append(instance.ranges[robot], np.full(len(chargers), instance.full_ranges[robot]))
    best = int(np.argmin(lengths - limits))
    if best:
        place, rule = _named(instance.station_at(origins[best])), "full_range"
    else:
        place, rule = "the start", "range"
    length, limit = wording.format_apart(lengths[best], getattr(instance.robots[robot], rule))
    length = wording.at_least(lengths[best] < instance.between(origins[best], node)) + length
    words = f"it is {length} m from {place}, but {name} has a {rule} of {limit} m"
    return float(lengths[best] - limits[best]), words


def _incomplete_batteries(robots: Sequence[Robot]) -> Iterator[str]:
    for given, missing in (("full_range", "charge_rate"), ("charge_rate", "full_range")):
        names = [
            robot.name
            for robot in robots
            if getattr(robot, given) is not None and getattr(robot, missing) is None
        ]
        if len(names) == 1:
            yield f"robot {names[0]!r} does not charge, as it has a {given} but no {missing}"
        elif names:
            more = len(names) - _MAX_ROBOTS_NAMED
            who = ", ".join(map(repr, names[:_MAX_ROBOTS_NAMED]))
            who += f" and {more:,} more" if more > 0 else ""
            yield f"robots {who} do not charge, as they have a {given} but no {missing}"


def _unusable_stations(instance: Instance, metric: Metric) -> Iterator[tuple[str, str]]:
    """Yield the id and the warning of each of the instance's stations that no route can visit."""
    if not instance.stations:
        return
    robots = [
        robot
        for robot, *_ in instance.trips.groups
        if metric.can_leave(instance.robots[robot].position)
    ]
    # Direct distances are cheaper, and mostly show that a station is in reach.
    nodes = _unvisited(instance.trips.direct, robots)
    for node in _unvisited(instance.trips.shortest, robots) if nodes else ():
        station = instance.station_at(node)
        users = [n for n in robots if station.kind == "unload" or instance.robots[n].charges]
        if users:
            yield station.id, _why_unusable(instance, metric, node, users)


def _unvisited(relaxation: TripRelaxation, robots: Sequence[int]) -> list[int]:
    """Return the nodes of the stations that none of `robots` may get to and away from."""
    nodes = {*relaxation.chargers.nodes.tolist(), *relaxation.unloads.tolist()}
    for robot in robots:
        if nodes:
            trips = relaxation.of(robot)
            nodes -= {*trips.chargers.usable.nodes.tolist(), *trips.unloads.tolist()}
    return sorted(nodes)


def _why_unusable(instance: Instance, metric: Metric, node: int, robots: Sequence[int]) -> str:
    station, between = instance.station_at(node), instance.trips.shortest.between
    has_way = np.isfinite(between(instance.starts[robots], node))
    who = "robot that charges" if station.kind == "charger" else "robot"
    cannot_reach = f"no {who} can reach {_named(station)}"
    if not has_way.any():
        starts = wording.some_starts(instance.robots[robot] for robot in robots)
        legs = [(start, station.position) for start in starts]
        return wording.with_cause(f"{cannot_reach}: no way leads there", metric, legs)
    robots = list(compress(robots, has_way))
    (gap, words), robot = min((range_gap(instance, robot, node), robot) for robot in robots)
    if gap > 0:
        return f"{cannot_reach}: {words}"
    onward, name = float(between(node, instance.ends[robot])), instance.robots[robot].name
    cannot_leave = f"{cannot_reach} and then its own end"
    if math.isinf(onward):
        return f"{cannot_leave}: no way leads on from there"
    left = (
        instance.robots[robot].full_range
        if station.kind == "charger"
        else wording.without_tolerance(-gap)
    )
    length, limit = wording.format_apart(onward, left or 0.0)
    return (
        f"{cannot_leave}: {name} would leave it with at most {limit} m of range, "
        f"and its end is {length} m away"
    )


def _named(station: Station) -> str:
    return f"{_NOUNS[station.kind]} {station.id!r}"
