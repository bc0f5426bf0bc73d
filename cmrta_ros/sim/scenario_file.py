"""Make a `Scenario` from a problem file with its `settings` and `simulation`."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from cmrta_ros.files import ProblemFile
from cmrta_ros.files.diagnostics import Location, errors_at, join_capped, quote, suggestion
from cmrta_ros.files.documents.element import Element
from cmrta_ros.files.fleet import resize_fleet
from cmrta_ros.files.numbers import DecimalMark
from cmrta_ros.files.problems import build_problem
from cmrta_ros.mission import build_settings, read_settings
from cmrta_ros.model import Robot
from cmrta_ros.protocol import check_robot_name
from cmrta_ros.sim.headless import Fault, Scenario
from cmrta_ros.sim.parking import separate_robots

_NUMBERS = ("duration", "message_loss", "consumption")
_FAULT_KEYS = ("at", "kind", "robot", "for")


def build_scenario(
    contents: ProblemFile,
    path: Path,
    *,
    robots: int | Path | None = None,
    decimal: DecimalMark | None = None,
) -> Scenario:
    """Return the scenario that was read from `path`, with its map opened and its robots parked.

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
    ids = {task.id for task in problem.tasks}
    with errors_at(Location(robots) if isinstance(robots, Path) else location):
        for robot in problem.robots:
            check_robot_name(robot.name)
    with errors_at(location):
        scenario = Scenario(
            problem,
            settings=settings,
            repeat_after={task: s for task, s in contents.repeat_after.items() if task in ids},
            max_interval={task: s for task, s in contents.max_interval.items() if task in ids},
        )
    if contents.simulation:
        scenario = _with_simulation(scenario, contents.simulation, listed)
    return _parked(scenario, location, placed_by_user=listed if counted else None)


def _with_simulation(scenario: Scenario, section: Element, listed: Collection[str]) -> Scenario:
    """Return the scenario with the `simulation` section. The file `listed` these robots."""
    given = section.fields("simulation", (*_NUMBERS, "faults"))
    for name in (name for name in _NUMBERS if name in given):
        change: dict[str, Any] = {name: given[name].number(name)}
        with errors_at(given[name].location):
            scenario = replace(scenario, **change)
    if "faults" not in given:
        return scenario
    faults = _faults(given["faults"], scenario.problem.robots, listed)
    return replace(scenario, faults=tuple(faults))


def _faults(
    section: Element, robots: Collection[Robot], listed: Collection[str]
) -> Iterator[Fault]:
    names = [robot.name for robot in robots]
    for entry in section.items("faults"):
        given = entry.fields("this fault", _FAULT_KEYS, required=("at", "kind"))
        values: dict[str, Any] = {
            "at": given["at"].number("at"),
            "kind": given["kind"].text("kind").lower(),
            "robot": given["robot"].text("robot") if "robot" in given else "",
            "duration": given["for"].number("for") if "for" in given else None,
        }
        with errors_at(entry.location):
            fault = Fault(**values)
        if not fault.robot or fault.robot in names:
            yield fault
        elif fault.robot in listed:
            entry.location.warn(
                f"this fault is left out, as {quote(fault.robot)} is not in the fleet"
            )
        else:
            advice = suggestion(fault.robot, names)
            raise given["robot"].error(f"the robot {quote(fault.robot)} is unknown; {advice}")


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
