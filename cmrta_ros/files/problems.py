"""Read a problem from a file of any supported format."""

import os
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from cmrta_ros.files.benchmarks.formats import benchmark_parser
from cmrta_ros.files.diagnostics import Location, join_capped, quote
from cmrta_ros.files.documents.parser import parse_documents
from cmrta_ros.files.documents.zones import read_zones
from cmrta_ros.files.fleet import warn_of_replaced_robots, with_robot_count
from cmrta_ros.files.lane_graphs import read_lanes, split_level
from cmrta_ros.files.numbers import DECIMAL_MARKS, DecimalMark
from cmrta_ros.files.records import ProblemFile, build_contents, planning_radius, with_defaults
from cmrta_ros.files.references import errors_in, with_places_resolved
from cmrta_ros.files.settings_section import warn_of_mission_parts
from cmrta_ros.files.tables.reader import TABLE_SUFFIXES, parse_table_records
from cmrta_ros.files.text import PathLike, read_text
from cmrta_ros.files.tsplib.reader import parse_tsplib
from cmrta_ros.files.tsplib.sections import is_tsplib
from cmrta_ros.model import (
    InputError,
    Lane,
    Metric,
    Problem,
    Robot,
    SiteRules,
    StraightLines,
    Task,
    Zone,
)
from cmrta_ros.model.site_rules import checked_zones

# The formats of libraries of instances are TSPLIB and those of the routing benchmarks.
_Format = Literal["library", "table", "document"]

_FORMATS: dict[str, _Format] = {
    **dict.fromkeys((".tsp", ".atsp"), "library"),
    **dict.fromkeys(TABLE_SUFFIXES, "table"),
    **dict.fromkeys((".yaml", ".yml", ".json"), "document"),
}
_DOCUMENT_OPENING = re.compile(
    r"\A\s*[\[{]|^(?:robots|tasks|stations) *:"
    r"|^- +(?:\{? *\w+:|\[)|^[\w/*]+: *(?:[\[{]|\n +(?:- |\w+:))",
    re.M,
)
_MAP_SETTINGS = ("robot_radius", "unknown_is_free", "snap_tolerance", "occupied_threshold")


def read_problem(
    path: PathLike,
    *,
    robots: int | PathLike | None = None,
    map_file: PathLike | None = None,
    rounded: bool = False,
    use_all_robots: bool = False,
    robot_radius: float | None = None,
    unknown_is_free: bool | None = None,
    snap_tolerance: float | None = None,
    decimal: DecimalMark | None = None,
    keepout_file: PathLike | None = None,
    occupied_threshold: int | None = None,
    zones: Sequence[Zone] | PathLike | None = None,
    lanes: Sequence[Lane] | PathLike | None = None,
    lanes_only: bool | None = None,
) -> Problem:
    """Return the problem in a file of any format that is read. Arguments outrank the file.

    Args:
        robots: A file of robots, whose stations and places are added, or how many equal ones start
            and end at the first node or row, or how many of a routing benchmark's vehicles to take.
        map_file: A Nav2 map, on which distances go round obstacles. The robot's radius, unknown
            cells, the snap tolerance and the occupied threshold are as in `MapMetric`.
        rounded: Round each straight-line distance as the file's family of benchmarks does, or
            else to the nearest whole number.
        decimal: The decimal mark of a table whose numbers do not show it.
        keepout_file: A Nav2 keep-out mask, whose zones routes on the map stay out of.
        zones: The zones on the map, or a file for `read_zones`.
        lanes: The lanes on the map, or a file for `read_lanes`.
        lanes_only: Robots keep to the lanes, and do not merely prefer them.
    """
    if isinstance(zones, str | os.PathLike):
        zones = read_zones(zones)
    lanes_file = None
    if isinstance(lanes, str | os.PathLike):
        lanes_file, lanes = Path(lanes), None
    contents = with_overrides(
        read_unresolved(Path(path), decimal),
        map_file=None if map_file is None else Path(map_file),
        keepout_file=None if keepout_file is None else Path(keepout_file),
        use_all_robots=use_all_robots or None,
        robot_radius=robot_radius,
        unknown_is_free=unknown_is_free,
        snap_tolerance=snap_tolerance,
        occupied_threshold=occupied_threshold,
        zones=None if zones is None else checked_zones(zones),
        lanes_file=lanes_file,
        lanes_only=lanes_only,
    )
    warn_of_mission_parts(contents, Location(Path(path)), contents.settings)
    return build_problem(
        contents, Path(path), robots=robots, rounded=rounded, decimal=decimal, lanes=lanes
    )


def with_overrides(contents: ProblemFile, **stated: Any) -> ProblemFile:
    """Return `contents` with each stated field that is not None."""
    return replace(contents, **{name: value for name, value in stated.items() if value is not None})


def map_files(contents: ProblemFile) -> Iterator[Path]:
    """Yield the map and the mask that `contents` names, the image of each, and its lanes."""
    if contents.lanes_file:
        yield split_level(contents.lanes_file)[0]
    for map_file in filter(None, (contents.map_file, contents.keepout_file)):
        from cmrta_ros.files.nav2_map import map_image_path  # Only maps pay for the import.

        yield map_file
        yield map_image_path(map_file)


def site_rules(contents: ProblemFile, lanes: Sequence[Lane] | None = None) -> SiteRules:
    """Return the zones of `contents`, and `lanes`, by default those of its `lanes_file`."""
    if lanes is None:
        lanes = read_lanes(contents.lanes_file) if contents.lanes_file else ()
        if contents.lanes_only and not lanes:
            raise InputError(
                "lanes_only is set, but there are no lanes; name a graph with --lanes, "
                "or with the key 'lanes'"
            )
    return SiteRules(contents.zones, lanes, contents.lanes_only or False)


def build_problem(
    contents: ProblemFile,
    path: Path,
    *,
    robots: int | PathLike | None,
    rounded: bool,
    decimal: DecimalMark | None,
    lanes: Sequence[Lane] | None = None,
) -> Problem:
    """Return the problem that was read from `path`, with its map opened, as `read_problem` does."""
    location = Location(path)
    if isinstance(robots, str | os.PathLike):
        contents, robots = _with_robots_file(contents, Path(robots), decimal, location), None
    contents = with_places_resolved(contents, location)
    if robots is not None:
        contents = with_robot_count(contents, robots, location)
    metric = _metric(contents, site_rules(contents, lanes), rounded, location)
    with errors_in(contents, location):
        return Problem(
            contents.robots,
            contents.tasks,
            metric=metric,
            use_all_robots=bool(contents.use_all_robots),
            stations=contents.stations,
            places=contents.places,
        )


def read_problem_file(path: PathLike, *, decimal: DecimalMark | None = None) -> ProblemFile:
    """Return what a problem file says, without opening its map. It may lack robots and tasks."""
    return with_places_resolved(read_unresolved(Path(path), decimal), Location(Path(path)))


def read_unresolved(
    path: Path,
    decimal: DecimalMark | None,
    *,
    unread: Collection[str] = (),
    may_name_tables: bool = True,
) -> ProblemFile:
    """Return what a problem file says, with places still as names: a robots file may add some.

    If it is a table, the columns of the `unread` fields are ignored, with a warning. Without
    `may_name_tables`, a document that names a table is refused, so no other file is opened.
    """
    kind, text = _read_with_format(path, decimal)
    if kind == "library":
        return (benchmark_parser(text) or parse_tsplib)(text, path)
    if kind == "table":
        contents = build_contents(parse_table_records(text, path, "task", decimal, unread))
    else:
        # Only documents pay for the import.
        from cmrta_ros.files.documents.reader import parse_problem

        contents = parse_problem(
            parse_documents(text, path), decimal, may_name_tables=may_name_tables
        )
    _warn_of_degrees([task for task in contents.tasks if task.place is None], Location(path))
    return contents


def read_robots(path: PathLike, *, decimal: DecimalMark | None = None) -> tuple[Robot, ...]:
    """Return the robots in a CSV, TSV, YAML or JSON file. There is at least one."""
    contents = read_robots_file(Path(path), decimal, {})
    return with_places_resolved(contents, Location(Path(path))).robots


def read_robots_file(
    path: Path, decimal: DecimalMark | None, defaults: Mapping[str, Any]
) -> ProblemFile:
    """Return the robots of a file, with any stations and places that it has."""
    kind, text = _read_with_format(path, decimal)
    if kind == "library":
        raise Location(path).error(
            "robots come from CSV, TSV, YAML or JSON, not from TSPLIB or a routing benchmark"
        )
    if kind == "table":
        found = parse_table_records(text, path, "robot", decimal)
        contents = build_contents(robots=with_defaults(found, defaults))
    else:
        from cmrta_ros.files.documents.reader import parse_robots

        contents = parse_robots(parse_documents(text, path), defaults, decimal)
    if not contents.robots:
        raise Location(path).error("the file lists no robots")
    return contents


def _read_with_format(path: Path, decimal: DecimalMark | None) -> tuple[_Format, str]:
    """Return a file's format, by its suffix or else its contents, and its text."""
    if decimal not in (None, *DECIMAL_MARKS):
        raise InputError(f"decimal must be 'point' or 'comma', not {decimal!r}")
    text = read_text(path)
    if not text.strip():
        raise Location(path).error("the file is empty")
    kind = _FORMATS.get(path.suffix.lower())
    if kind != "document" and benchmark_parser(text):
        return "library", text
    if kind:
        return kind, text
    if is_tsplib(text):
        return "library", text
    return "document" if _DOCUMENT_OPENING.search(text[:100_000]) else "table", text


def _warn_of_degrees(tasks: Sequence[Task], location: Location) -> None:
    """Warn of GPS positions that are headed x and y, as mapping programs export them."""
    if len({task.position for task in tasks}) < 2:
        return
    xs, ys = zip(*(task.position for task in tasks), strict=True)
    span = max(max(xs) - min(xs), max(ys) - min(ys))
    near, far = sorted((abs(xs[0]), abs(ys[0])))
    if span < 0.2 and near <= 90 and 1 < far <= 180:
        location.warn(
            f"all tasks lie within {span:.2g} m of each other. If these are latitudes and "
            "longitudes, the plan is wrong: project them to metres first"
        )


def _with_robots_file(
    contents: ProblemFile, path: Path, decimal: DecimalMark | None, location: Location
) -> ProblemFile:
    """Return `contents` with the robots of the file at `path`, and its stations and places too.

    Where both have a place of one name, each file means its own. Of two stations with one id, that
    of `contents` is kept.
    """
    warn_of_replaced_robots(contents, location)
    if not isinstance(contents.metric, StraightLines | None):
        raise location.error(
            "its distances are only between its own nodes, so robots must start at the "
            "first; give their number, not a file"
        )
    fleet = read_robots_file(path, decimal, contents.robot_defaults)
    places = {**contents.places, **fleet.places}
    fleet = with_places_resolved(replace(fleet, places=places), Location(path))
    taken = {station.id for station in contents.stations}
    return replace(
        contents,
        robots=fleet.robots,
        stations=(*contents.stations, *(each for each in fleet.stations if each.id not in taken)),
        places={**places, **contents.places},
        locations={
            **contents.locations,
            **{robot.label: fleet.locations[robot.label] for robot in fleet.robots},
        },
    )


def _metric(contents: ProblemFile, rules: SiteRules, rounded: bool, location: Location) -> Metric:
    """Return the metric that the file asks for, reading its map if it names one."""
    own = contents.metric or StraightLines()
    values = {name: getattr(contents, name) for name in _MAP_SETTINGS}
    settings = {name: value for name, value in values.items() if value is not None}
    if contents.map_file is None:
        if contents.keepout_file:
            raise location.error(
                f"the keep-out mask {contents.keepout_file} needs a map; name one with --map, "
                "or with the key 'map'"
            )
        if rules:
            raise location.error(
                f"{'zones' if rules.zones else 'lanes'} need a map; name one with --map, "
                "or with the key 'map'"
            )
        if settings:
            location.warn(f"there is no map, so this has no effect: {', '.join(settings)}")
        return StraightLines(contents.rounding) if rounded and own == StraightLines() else own
    if own != StraightLines():
        raise location.error("the file defines its own distances, so it cannot be planned on a map")
    if rounded:
        raise InputError("distances on a map cannot be rounded")
    if (radius := planning_radius(contents)) is not None:
        settings["robot_radius"] = radius
        if wide := [robot.name for robot in contents.robots if (robot.radius or 0) > radius]:
            location.warn(
                f"robot_radius is {radius:g}, so plans may lead where these robots do not fit: "
                + join_capped([quote(name) for name in wide])
            )
    # Only maps pay for these imports.
    from cmrta_ros.files.nav2_map import read_map
    from cmrta_ros.maps import MapMetric

    if contents.keepout_file:
        settings["keepout"] = read_map(contents.keepout_file)
    return MapMetric(read_map(contents.map_file), **settings, **vars(rules))
