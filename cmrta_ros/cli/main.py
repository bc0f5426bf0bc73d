"""The `cmrta` command."""

import argparse
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

from cmrta_ros import solve
from cmrta_ros.cli.arguments import paper_settings, parse_arguments
from cmrta_ros.cli.progress import progress_bar
from cmrta_ros.cli.report import report
from cmrta_ros.common.terminal import plain_warnings, show, tell
from cmrta_ros.common.text import printable
from cmrta_ros.files import ProblemFile, read_problem_file, save_result
from cmrta_ros.files.nav2_map import map_image_path
from cmrta_ros.files.output import check_not_input, check_output
from cmrta_ros.files.problems import build_problem, with_overrides
from cmrta_ros.files.results import RESULT_SUFFIXES, front_as_json
from cmrta_ros.model import Front, InputError, Problem
from cmrta_ros.viz.plot import PLOT_SUFFIXES, save_plot

_FAILED = 1
_BAD_INPUT = 2
_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    try:
        with plain_warnings():
            _run(parse_arguments(argv))
    except InputError as error:
        tell("error", error)
        return _BAD_INPUT
    except (OSError, MemoryError) as error:
        tell("error", (error.strerror or error) if isinstance(error, OSError) else "out of memory")
        return _FAILED
    except KeyboardInterrupt:
        tell("error", "interrupted")
        return _INTERRUPTED
    return 0


def _run(arguments: argparse.Namespace) -> None:
    for path in arguments.output:
        check_output(path, RESULT_SUFFIXES)
    if arguments.plot:
        check_output(arguments.plot, PLOT_SUFFIXES)
    contents = _read(arguments)
    problem = _build(arguments, contents)
    for path in filter(None, [*arguments.output, arguments.plot]):
        if path.exists():
            check_not_input(path, _inputs(arguments, contents))
    front = _search(arguments, problem)
    for warning in front.warnings:
        tell("warning", warning)
    if front.interrupted:
        tell("warning", "interrupted; this is the best front so far")
    if arguments.json:
        show(front_as_json(problem, front))
    else:
        show(report(problem, front, width=shutil.get_terminal_size((100, 24)).columns))
        if isinstance(arguments.robots, int):
            depot = printable(contents.tasks[0].id)
            show(f"The robots' depot is the first row or node, '{depot}', which is no task.")
    for path in arguments.output:
        save_result(path, problem, front)
    if arguments.plot:
        save_plot(arguments.plot, problem, front)


def _read(arguments: argparse.Namespace) -> ProblemFile:
    return with_overrides(
        read_problem_file(arguments.problem, decimal=arguments.decimal),
        map_file=arguments.map,
        keepout_file=arguments.keepout,
        use_all_robots=arguments.use_all_robots or None,
        robot_radius=arguments.robot_radius,
        unknown_is_free=None if arguments.unknown is None else arguments.unknown == "free",
        snap_tolerance=arguments.snap_tolerance,
        occupied_threshold=arguments.occupied_threshold,
    )


def _build(arguments: argparse.Namespace, contents: ProblemFile) -> Problem:
    problem = build_problem(
        contents,
        arguments.problem,
        robots=arguments.robots,
        rounded=arguments.round,
        decimal=arguments.decimal,
    )
    if not problem.robots:
        raise InputError(
            f"{arguments.problem} has no robots; add --robots N, which makes the first node or row "
            "their depot, or --robots FILE"
        )
    return problem


def _inputs(arguments: argparse.Namespace, contents: ProblemFile) -> Iterator[Path]:
    """Yield every file that was read, the maps' images too: `--plot floor.png` is an easy slip."""
    yield arguments.problem
    if isinstance(arguments.robots, Path):
        yield arguments.robots
    for map_file in filter(None, (contents.map_file, contents.keepout_file)):
        yield map_file
        yield map_image_path(map_file)


def _search(arguments: argparse.Namespace, problem: Problem) -> Front:
    with progress_bar() as draw:
        return solve(
            problem,
            time_limit=arguments.time,
            iterations=arguments.iterations,
            seed=arguments.seed,
            balance=arguments.balance,
            engine=arguments.engine,
            threads=arguments.threads,
            front_size=arguments.front_size,
            particles=arguments.particles,
            paper=paper_settings(arguments),
            on_progress=draw,
        )
