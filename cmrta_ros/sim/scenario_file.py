"""Make a `Scenario` from a problem file with its `settings` and `simulation`."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from cmrta_ros.files import ProblemFile
from cmrta_ros.files.diagnostics import Location, errors_at, join_capped
from cmrta_ros.files.fleet import resize_fleet
from cmrta_ros.files.numbers import DecimalMark
from cmrta_ros.files.problems import build_problem
from cmrta_ros.maps import MapMetric
from cmrta_ros.mission import build_settings, read_settings
from cmrta_ros.protocol import check_robot_name
from cmrta_ros.sim.headless import Scenario
from cmrta_ros.sim.parking import separate_robots
from cmrta_ros.sim.simulation_section import with_simulation_section


def build_scenario(
    contents: ProblemFile,
    path: Path,
    *,
    robots: int | Path | None = None,
    decimal: DecimalMark | None = None,
) -> Scenario:
    """Return the scenario that was read from `path`, with its map opened and its robots parked.

    Traffic is coordinated if it has a map, unless its settings say otherwise.

    Args:
        robots: A file of robots, or their number. If the scenario lists robots, a number takes the
            first of them, and then copies. Otherwise they start round the first row or node.
        decimal: The decimal mark of a table of robots.

    Raises:
        InputError: It names the file, and the line or field.
    """
    location, listed = Location(path), {robot.name for robot in contents.robots}
    settings = build_settings(read_settings(contents.settings))
    counted = isinstance(robots, int)
    if isinstance(robots, int) and contents.robots:
        with errors_at(location):
            contents, robots = resize_fleet(contents, robots), None
    problem = build_problem(contents, path, robots=robots, rounded=False, decimal=decimal)
    if not problem.robots:
        raise location.error(
            "it has no robots; add --robots N, which start round the first node or row, "
            "or --robots FILE"
        )
    if "traffic" not in contents.settings:
        settings = replace(settings, traffic=isinstance(problem.metric, MapMetric))
    jobs = [contents.job_of(task) for task in problem.tasks if task.id in contents.repeat_after]
    with errors_at(Location(robots) if isinstance(robots, Path) else location):
        for robot in problem.robots:
            check_robot_name(robot.name)
    with errors_at(location):
        scenario = Scenario(
            problem,
            settings=settings,
            repeat_after={job.task.id: job.repeat_after for job in jobs},
            max_interval={job.task.id: job.max_interval for job in jobs if job.max_interval},
        )
    if contents.simulation:
        scenario = with_simulation_section(scenario, contents.simulation, listed)
    return _parked(scenario, location, placed_by_user=listed if counted else None)


def _parked(
    scenario: Scenario, location: Location, placed_by_user: Collection[str] | None
) -> Scenario:
    """Move overlapping robots apart. Warn of those in `placed_by_user`, or with None of all."""
    robots = scenario.problem.robots
    with errors_at(location):
        radii = {robot.name: scenario.radius_of(robot.name) for robot in robots}
        problem = separate_robots(scenario.problem, radii)
    moved = [
        before.name
        for before, after in zip(robots, problem.robots, strict=True)
        if before != after and (placed_by_user is None or before.name in placed_by_user)
    ]
    if moved:
        location.warn(
            "these robots would start or end touching another or a wall, so they get the nearest "
            f"free places: {join_capped(moved)}"
        )
    return replace(scenario, problem=problem)
