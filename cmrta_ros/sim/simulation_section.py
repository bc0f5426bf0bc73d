"""The `simulation` section of a scenario: its conditions, faults and the operator's commands."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from cmrta_ros.files.diagnostics import errors_at, quote, suggestion
from cmrta_ros.files.documents.element import Element
from cmrta_ros.files.poses import FULL_TURN
from cmrta_ros.mission import commands
from cmrta_ros.model import Pose, Problem
from cmrta_ros.sim.headless import Fault, Scenario, TimedCommand

_NUMBERS = {
    "duration": Element.seconds,
    "message_loss": Element.number,
    "consumption": Element.number,
    "wheel_error": Element.number,
    "pose_error": Element.number,
}
_FAULT_KEYS = ("at", "kind", "robot", "station", "for", "x", "y", "place", "radius")
# By the kind of a command, the keys that it needs besides `at`, and those that it may have.
_COMMAND_KEYS = {
    "hold": (("robot",), ()),
    "release": (("robot",), ()),
    "send": (("robot",), ("x", "y", "yaw", "place")),
    "cancel": (("task",), ()),
    "retry": (("task",), ("load_removed",)),
    "pause": ((), ()),
    "resume": ((), ()),
}


def with_simulation_section(
    scenario: Scenario, section: Element, listed: Collection[str]
) -> Scenario:
    """Return the scenario with what the section says. Raises InputError, naming the line.

    Args:
        listed: The robots in the file. What concerns one that is not in the fleet is left out.
    """
    given = section.fields("simulation", (*_NUMBERS, "faults", "commands"))
    for name in (name for name in _NUMBERS if name in given):
        change: dict[str, Any] = {name: _NUMBERS[name](given[name], name)}
        with errors_at(given[name].location):
            scenario = replace(scenario, **change)
    reader = _EntryReader(scenario.problem, listed)
    faults = given["faults"].items("faults") if "faults" in given else []
    timed = given["commands"].items("commands") if "commands" in given else []
    return replace(
        scenario,
        faults=tuple(filter(None, map(reader.fault, faults))),
        commands=tuple(filter(None, map(reader.command, timed))),
    )


class _EntryReader:
    """Reads faults and commands. Each method returns None for a robot that was left out."""

    def __init__(self, problem: Problem, listed: Collection[str]) -> None:
        self._places = problem.places
        self._names: dict[str, Collection[str]] = {
            "robot": dict.fromkeys(robot.name for robot in problem.robots),
            "task": dict.fromkeys(task.id for task in problem.tasks),
            "charger": [station.id for station in problem.stations if station.kind == "charger"],
            "place": problem.places,
            "command": _COMMAND_KEYS,
        }
        self._left_out = set(listed).difference(self._names["robot"])

    def fault(self, entry: Element) -> Fault | None:
        given = entry.fields("this fault", _FAULT_KEYS, required=("at", "kind"))
        values: dict[str, Any] = {
            "at": given["at"].seconds("at"),
            "kind": given["kind"].text("kind").lower(),
            "duration": given["for"].seconds("for") if "for" in given else None,
            **{key: given[key].text(key) for key in ("robot", "station") if key in given},
        }
        if given.keys() & {"x", "y", "place"}:
            values["pose"] = self._pose(entry, given, "an obstacle")
        if "radius" in given:
            if values["kind"] != "obstacle":
                raise given["radius"].error("only the fault 'obstacle' has a radius")
            values["radius"] = given["radius"].number("radius")
        with errors_at(entry.location):
            fault = Fault(**values)
        if fault.station:
            self._known("charger", given["station"])
        return fault if not fault.robot or self._is_in_fleet(entry, "fault", given) else None

    def command(self, entry: Element) -> TimedCommand | None:
        stated = entry.fields("this command", required=("kind",))["kind"]
        kind = self._known("command", replace(stated, value=stated.text("kind").lower()))
        needed, optional = _COMMAND_KEYS[kind]
        keys = ("at", "kind", *needed)
        given = entry.fields(f"the command {quote(kind)}", (*keys, *optional), required=keys)
        if "robot" in given and not self._is_in_fleet(entry, "command", given):
            return None
        at, command = given["at"].seconds("at"), self._command(kind, entry, given)
        with errors_at(entry.location):
            return TimedCommand(at, command)

    def _command(self, kind: str, entry: Element, given: Mapping[str, Element]) -> commands.Command:
        match kind:
            case "hold":
                return commands.HoldRobot(given["robot"].text("robot"))
            case "release":
                return commands.ReleaseRobot(given["robot"].text("robot"))
            case "send":
                pose = self._pose(entry, given, "the command 'send'")
                return commands.HoldRobot(given["robot"].text("robot"), pose)
            case "cancel":
                return commands.CancelTasks([self._known("task", given["task"])])
            case "retry":
                is_removed = "load_removed" in given and given["load_removed"].flag("load_removed")
                return commands.RetryTasks([self._known("task", given["task"])], is_removed)
        return commands.SetPaused(kind == "pause")

    def _pose(self, entry: Element, given: Mapping[str, Element], what: str) -> Pose:
        numbers = {key: given[key].number(key) for key in ("x", "y", "yaw") if key in given}
        if "place" in given and not numbers:
            return self._places[self._known("place", given["place"])]
        if "place" in given or not {"x", "y"} <= numbers.keys():
            raise entry.error(f"{what} needs either x and y, or a place")
        with errors_at(entry.location):
            pose = Pose(**numbers)
        if pose.yaw and abs(pose.yaw) > FULL_TURN:
            raise entry.error(f"yaw is in radians, and {pose.yaw:g} is more than a full turn")
        return pose

    def _is_in_fleet(self, entry: Element, what: str, given: Mapping[str, Element]) -> bool:
        if (name := given["robot"].text("robot")) in self._left_out:
            entry.location.warn(f"this {what} is left out, as {quote(name)} is not in the fleet")
            return False
        self._known("robot", given["robot"])
        return True

    def _known(self, what: str, element: Element) -> str:
        """Return the name that `element` holds, which must be that of a `what`."""
        name, names = element.text(f"the {what}"), self._names[what]
        if name not in names:
            advice = suggestion(name, names) if names else f"the scenario has no {what}"
            raise element.error(f"the {what} {quote(name)} is unknown; {advice}")
        return name
