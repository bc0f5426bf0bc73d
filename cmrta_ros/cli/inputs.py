"""The files that a subcommand reads."""

import argparse
import gc
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from cmrta_ros.files import ProblemFile, read_zones
from cmrta_ros.files.output import check_not_input
from cmrta_ros.files.problems import map_files, read_robots_file, read_unresolved, with_overrides


@contextmanager
def _garbage_collection_paused() -> Iterator[None]:
    """Spare the collector its walks through a large file's objects, none of which is garbage."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_garbage_collection_paused()
def read_contents(arguments: argparse.Namespace) -> ProblemFile:
    """Return what the problem file says, outranked by the flags."""
    return with_overrides(
        read_unresolved(arguments.problem, arguments.decimal),
        map_file=arguments.map,
        keepout_file=arguments.keepout,
        zones=arguments.zones and read_zones(arguments.zones),
        lanes_file=arguments.lanes,
        lanes_only=arguments.lanes_only or None,
        use_all_robots=arguments.use_all_robots or None,
        robot_radius=arguments.robot_radius,
        unknown_is_free=None if arguments.unknown is None else arguments.unknown == "free",
        snap_tolerance=arguments.snap_tolerance,
        occupied_threshold=arguments.occupied_threshold,
    )


def protect_inputs(
    outputs: Iterable[Path | None], arguments: argparse.Namespace, contents: ProblemFile
) -> None:
    """Raise InputError if one of `outputs` is a file that was read."""
    for path in filter(None, outputs):
        if path.exists():
            check_not_input(path, _inputs(arguments, contents))


def _inputs(arguments: argparse.Namespace, contents: ProblemFile) -> Iterator[Path]:
    """Yield every file that was read, the maps' images too: `--plot floor.png` is an easy slip."""
    yield arguments.problem
    if arguments.zones:
        yield arguments.zones
    if isinstance(arguments.robots, Path):
        yield arguments.robots
        yield from _tables_of_robots(arguments)
    yield from contents.tables
    yield from map_files(contents)


def _tables_of_robots(arguments: argparse.Namespace) -> tuple[Path, ...]:
    """Return the tables that the file of robots names. A pipe cannot be read a second time."""
    if not arguments.robots.is_file():
        return ()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return read_robots_file(arguments.robots, arguments.decimal, {}).tables
