"""What about a floor and its robots breaks the guarantee that every task is served."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.common.text import count_of
from cmrta_ros.files.diagnostics import join_capped
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet import RobotRecord
from cmrta_ros.mission.settings import Settings
from cmrta_ros.traffic import TrafficPlanner
from cmrta_ros.traffic.parking import parking_by_area
from cmrta_ros.traffic.timed_path import conflict_distance


class LayoutCheck:
    """Keeps the alert `traffic` up to date, as robots join and the map changes."""

    def __init__(self, context: Context, alerts: Alerts) -> None:
        self._context = context
        self._alerts = alerts
        self._checked: object = None

    def update(self, planner: TrafficPlanner, placed: Sequence[RobotRecord]) -> None:
        """Check the layout for the robots that have taken a grant, unless that has been done."""
        names, schedule = [each.name for each in placed], planner.schedule
        if (basis := (schedule.roadmap.graph, names, schedule.spacing)) == self._checked:
            return
        self._checked = basis
        faults = _size_faults(planner, names)
        if placed:
            faults += _parking_faults(planner, placed)
            faults += _home_faults(planner, placed, self._context.settings)
        if faults:
            self._alerts.set("traffic", "; ".join(faults))
        else:
            self._alerts.clear("traffic")

    def clear(self) -> None:
        self._checked = None
        self._alerts.clear("traffic")


def _size_faults(planner: TrafficPlanner, names: Sequence[str]) -> list[str]:
    floor, vehicles = planner.schedule.roadmap.floor, planner.schedule.vehicles
    wide = [name for name in names if floor and vehicles[name].radius > floor.robot_radius]
    if not (floor and wide):
        return []
    radius = f"the map's robot_radius of {floor.robot_radius:g} m"
    return [f"paths lead too near the walls for {join_capped(wide)}, wider than {radius}"]


def _parking_faults(planner: TrafficPlanner, robots: Sequence[RobotRecord]) -> list[str]:
    positions = [planner.schedule.paths[robot.name].point(0) for robot in robots]
    areas, counts = parking_by_area(planner.schedule.roadmap, planner.places.parking, positions)
    names_in = defaultdict(list)
    for robot, area in zip(robots, areas, strict=True):
        names_in[area].append(robot.name)
    stranded = names_in.pop(-1, None)
    faults = [f"no way leads from where these stand: {join_capped(stranded)}"] if stranded else []
    # A robot that has an area to itself is in nobody's way. Otherwise one place must be to spare.
    return faults + [
        f"{join_capped(names)} share a floor with {count_of(counts[area], 'parking place')}, "
        f"and need {len(names) + 1} to be sure of getting past each other"
        for area, names in names_in.items()
        if counts[area] <= len(names) and len(names) > 1
    ]


def _home_faults(
    planner: TrafficPlanner, robots: Sequence[RobotRecord], settings: Settings
) -> list[str]:
    schedule = planner.schedule
    ends = {
        robot.name: end.position
        for robot in robots
        if robot.pose and (end := robot.as_robot(robot.pose, settings).end_pose)
    }
    pairs, needed = [], 0.0
    for (one, here), (other, there) in combinations(ends.items(), 2):
        reaches = schedule.vehicles[one].reach + schedule.vehicles[other].reach
        if math.dist(here, there) < (
            least := conflict_distance(reaches, schedule.roadmap.max_edge)
        ):
            pairs.append(f"{one} and {other}")
            needed = max(needed, least)
    if not pairs:
        return []
    return [
        f"the ends of {join_capped(pairs)} are less than {needed:.2f} m apart, so whichever comes "
        "second parks nearby"
    ]
