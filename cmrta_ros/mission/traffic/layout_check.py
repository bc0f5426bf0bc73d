"""What about a floor and its robots breaks the guarantee that every task is served."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

from cmrta_ros.common.text import count_of
from cmrta_ros.files.diagnostics import join_capped
from cmrta_ros.mission.fleet import RobotRecord
from cmrta_ros.mission.settings import Settings
from cmrta_ros.traffic import TrafficPlanner
from cmrta_ros.traffic.parking import parking_by_area
from cmrta_ros.traffic.timed_path import conflict_distance


def layout_faults(
    planner: TrafficPlanner, robots: Sequence[RobotRecord], settings: Settings
) -> list[str]:
    """Return, in words, where parking places are short and which homes cannot all be taken."""
    return [*_parking_faults(planner, robots), *_home_faults(planner, robots, settings)]


def _parking_faults(planner: TrafficPlanner, robots: Sequence[RobotRecord]) -> list[str]:
    positions = [planner.schedule.paths[robot.name].point(0) for robot in robots]
    areas, counts = parking_by_area(planner.schedule.roadmap, planner.places.parking, positions)
    names_in = defaultdict(list)
    for robot, area in zip(robots, areas, strict=True):
        names_in[area].append(robot.name)
    # A robot that has an area to itself is in nobody's way. Otherwise one place must be to spare.
    return [
        f"{join_capped(names)} share a floor with {count_of(counts[area], 'parking place')}, "
        f"and need {len(names) + 1} to be sure of getting past each other"
        for area, names in names_in.items()
        if area >= 0 and counts[area] <= len(names) and len(names) > 1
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
