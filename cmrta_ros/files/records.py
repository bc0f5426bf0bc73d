"""Turn the fields that a file gives into tasks, robots and stations, whatever its format."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import KW_ONLY, dataclass, field
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from cmrta_ros.files.calendar_times import warn_of_calendar_times
from cmrta_ros.files.diagnostics import Location, errors_at, join_capped, quote, suggestion
from cmrta_ros.files.documents.element import Element
from cmrta_ros.files.fields import DROPOFF_FIELDS, END_FIELDS
from cmrta_ros.model import InputError, Metric, Pose, Robot, Station, Task, Zone, checks
from cmrta_ros.model.limits import MAX_ROBOTS, MAX_STATIONS
from cmrta_ros.model.metric import Rounding
from cmrta_ros.model.places import checked_places
from cmrta_ros.model.robot import DEFAULT_RADIUS
from cmrta_ros.routing.given_routes import Stop

if TYPE_CHECKING:
    from cmrta_ros.protocol import Job

# Metres. The default radii of a body and of a plan differ by as much.
_WALL_MARGIN = 0.02
_END_WORDS = ("start", "open")

_Item = TypeVar("_Item", Robot, Station, Task)

# The fields of one task, robot, station or place, by name, and where the file gives them.
Record = tuple[Location, dict[str, Any]]


@dataclass(frozen=True)
class ProblemFile:
    """What a problem file says, before any map is opened. None means that it does not say.

    Attributes:
        repeat_after: By task id, the seconds from done to pending again. Only missions use it.
        max_interval: By the id of a task that repeats, the most seconds from done to done again.
        metric: The distances that the file itself defines, as a TSPLIB file does.
        keepout_file: A Nav2 keep-out mask for the map.
        occupied_threshold: The least value of a map's cell, from 1 to 100, that is a wall.
        robot_defaults: The `speed` and `end` that the file's `settings` give a robot without any.
        tables: The tables that it names for its tasks, robots, stations or places.
        is_benchmark: Its robots are the vehicles of a routing benchmark. To ask for a number of
            robots then resizes that fleet, and makes no task a depot.
        rounding: How the records of its family round straight lines.
        nodes: For a routing benchmark, the stop that each node is, in the file's order, which is
            how solutions number them. A depot has the kind `"unload"`.
        lanes_file: A Nav2 route graph or an Open-RMF nav graph, as `read_lanes` takes it.
        locations: Internal, and may change: where each task, robot and station stands, by `label`.
        settings: Internal, and may change: the other `settings` by dotted name, still unchecked.
        simulation: Internal, and may change: that section of the file, still unchecked.
    """

    robots: tuple[Robot, ...] = ()
    tasks: tuple[Task, ...] = ()
    _: KW_ONLY
    repeat_after: Mapping[str, float] = field(default_factory=dict)
    max_interval: Mapping[str, float] = field(default_factory=dict)
    metric: Metric | None = None
    map_file: Path | None = None
    robot_radius: float | None = None
    unknown_is_free: bool | None = None
    snap_tolerance: float | None = None
    use_all_robots: bool | None = None
    keepout_file: Path | None = None
    occupied_threshold: int | None = None
    robot_defaults: Mapping[str, Any] = field(default_factory=dict)
    stations: tuple[Station, ...] = ()
    places: Mapping[str, Pose] = field(default_factory=dict)
    tables: tuple[Path, ...] = ()
    is_benchmark: bool = False
    rounding: Rounding = "nearest"
    nodes: tuple[Stop, ...] = ()
    zones: tuple[Zone, ...] = ()
    lanes_file: Path | None = None
    lanes_only: bool | None = None
    locations: Mapping[str, Location] = field(default_factory=dict, compare=False, repr=False)
    settings: Mapping[str, Element] = field(default_factory=dict)
    simulation: Element | None = None

    def job_of(self, task: Task) -> "Job":
        """Return one of its tasks as a mission is given it. Raises InputError, naming its line."""
        from cmrta_ros.protocol import Job  # Only missions pay for the import.

        location = self.locations.get(task.label)
        repeat_after, max_interval = self.repeat_after.get(task.id), self.max_interval.get(task.id)
        with errors_at(location) if location else nullcontext():
            return Job(task, repeat_after or 0.0, max_interval=max_interval or 0.0)


def planning_radius(contents: ProblemFile) -> float | None:
    """Return the stated `robot_radius`, or else one that suits the robots that state a `radius`."""
    if contents.robot_radius is not None or not any(robot.radius for robot in contents.robots):
        return contents.robot_radius
    return max(robot.radius or DEFAULT_RADIUS for robot in contents.robots) + _WALL_MARGIN


def build_contents(
    tasks: Iterable[Record] = (),
    robots: Iterable[Record] = (),
    stations: Iterable[Record] = (),
    **others: Any,
) -> ProblemFile:
    """Return what these records say, and the `others` of its fields. Places stay unresolved.

    A task without an id gets its number, from 1. A robot or a station gets that after its kind.
    """
    tasks = list(_with_unique_names(tasks, "id", ""))
    robots = list(_with_unique_names(_limited(robots, MAX_ROBOTS, "robots"), "name", "robot"))
    stations = _with_unique_names(_limited(stations, MAX_STATIONS, "stations"), "id", "station")
    warn_of_calendar_times(chain(tasks, robots))
    repeat_after = _take_seconds(tasks, "repeat_after")
    max_interval = _take_max_intervals(tasks, repeat_after)
    locations: dict[str, Location] = {}
    return ProblemFile(
        tasks=_build(_make_task, tasks, locations),
        robots=_build(_make_robot, robots, locations),
        stations=_build(_make_station, stations, locations),
        repeat_after=repeat_after,
        max_interval=max_interval,
        locations=locations,
        **others,
    )


def build_places(records: Iterable[Record]) -> dict[str, Pose]:
    """Return the pose of each place, by name."""
    places: dict[str, Pose] = {}
    for location, fields in _with_unique_names(records, "id", ""):
        with errors_at(location):
            name = fields.pop("id")
            places |= checked_places({name: fields})
    return places


def with_defaults(records: Iterable[Record], defaults: Mapping[str, Any]) -> list[Record]:
    """Return the records of robots, with `defaults` for the fields that they do not give."""
    filled = []
    for location, fields in records:
        has_end = not fields.keys().isdisjoint(END_FIELDS)
        usable = {name: value for name, value in defaults.items() if name != "end" or not has_end}
        filled.append((location, usable | fields))
    return filled


def deduplicate_ids(records: Sequence[Record]) -> None:
    """Give each task an id of its own. A list of waypoints may well name one place twice."""
    stated = {fields["id"] for _, fields in records if "id" in fields}
    unused = set(stated)
    counts: Counter[str] = Counter()
    renamed = []
    for number, (location, fields) in enumerate(records, start=1):
        name = fields.get("id", str(number))
        if fields.get("id") in unused:
            unused.remove(name)
            continue
        fields["id"] = name
        while fields["id"] in stated:
            counts[name] += 1
            fields["id"] = f"{name} ({counts[name] + 1})"
        if fields["id"] != name:
            renamed.append((location, fields["id"]))
    if renamed:
        location, name = renamed[0]
        location.warn(f"names that repeat get a number, as this one does: {quote(name)}")


def split_list(text: str) -> list[str]:
    """Split a list that is written as one value: `a, b`, `a;b`, `a|b` or `['a', 'b']`."""
    words = (word.strip().strip("'\"") for word in re.split(r"[,;|\n]", text.strip("[]{}")))
    return [word for word in words if word]


def _with_unique_names(records: Iterable[Record], key: str, prefix: str) -> Iterator[Record]:
    """Yield the records with a name under `key`: by default `prefix` and the record's number."""
    first_lines: dict[str, int | None] = {}
    for number, (location, fields) in enumerate(records, start=1):
        name = fields.setdefault(key, f"{prefix}{number}")
        if name in first_lines:
            raise location.error(
                f"the {key} {quote(name)} is already used on line {first_lines[name]}"
            )
        first_lines[name] = location.line
        yield location, fields


def _limited(records: Iterable[Record], limit: int, what: str) -> Iterator[Record]:
    for count, (location, fields) in enumerate(records):
        if count == limit:
            raise location.error(f"there are more {what} than the limit of {limit:,}")
        yield location, fields


def _take_seconds(tasks: Iterable[Record], name: str) -> dict[str, float]:
    """Take the field `name` out of the records, and return its values over 0 by task id."""
    taken = {}
    for location, fields in tasks:
        if seconds := fields.pop(name, 0):
            with errors_at(location):
                taken[fields["id"]] = checks.number(seconds, name, least=0)
    return taken


def _take_max_intervals(
    tasks: Sequence[Record], repeat_after: Mapping[str, float]
) -> dict[str, float]:
    """Take `max_interval` out of the records, and return it for the tasks that repeat."""
    intervals = _take_seconds(tasks, "max_interval")
    if once := intervals.keys() - repeat_after.keys():
        ids = [(location, fields["id"]) for location, fields in tasks if fields["id"] in once]
        ids[0][0].warn(
            "max_interval is ignored without a repeat_after over 0, so these tasks are done once: "
            + join_capped([quote(task) for _, task in ids])
        )
    return {task: seconds for task, seconds in intervals.items() if task not in once}


def _build(
    make: Callable[[dict[str, Any]], _Item],
    records: Iterable[Record],
    locations: dict[str, Location],
) -> tuple[_Item, ...]:
    """Return what `make` makes of each record's fields, and add where it stands to `locations`."""
    items = []
    for location, fields in records:
        with errors_at(location):
            items.append(make(fields))
        locations[items[-1].label] = location
    return tuple(items)


def _make_task(fields: dict[str, Any]) -> Task:
    return Task(**_nested(fields, "dropoff", DROPOFF_FIELDS))


def _make_robot(fields: dict[str, Any]) -> Robot:
    if isinstance(fields.get("end"), str):
        fields["end"] = _end_word(fields["end"])
    return Robot(**_nested(fields, "end", END_FIELDS))


def _make_station(fields: dict[str, Any]) -> Station:
    if "kind" not in fields:
        raise InputError(f"station {fields['id']!r} has no kind; give 'charger' or 'unload'")
    return Station(**fields | {"kind": fields["kind"].lower()})


def _nested(fields: dict[str, Any], part: str, flat: Sequence[str]) -> dict[str, Any]:
    """Return `fields`, with the `flat` ones such as `end_x` moved to a mapping under `part`."""
    if fields.keys().isdisjoint(flat):
        return fields
    if part in fields:
        raise InputError(f"give either {part}, or {part}_x and {part}_y, not both")
    for name in () if f"{part}_place" in fields else (f"{part}_x", f"{part}_y"):
        if name not in fields:
            raise InputError(f"{name} is missing; give {part}_x and {part}_y, or {part}_place")
    inner = {name.removeprefix(f"{part}_"): fields.pop(name) for name in flat if name in fields}
    return fields | {part: inner}


def _end_word(word: str) -> str:
    if word.lower() not in _END_WORDS:
        raise InputError(
            f"end must be a place or a word, and {quote(word)} is unknown; "
            f"{suggestion(word, _END_WORDS)} (for a named place, write end: {{place: NAME}}, "
            "or in a table the column end_place)"
        )
    return word.lower()
