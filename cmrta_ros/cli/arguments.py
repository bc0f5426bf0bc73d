"""The command's flags."""

import argparse
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import NamedTuple, NoReturn

from cmrta_ros.common.version import VERSION
from cmrta_ros.files.diagnostics import closest_match, quote
from cmrta_ros.files.durations import parse_duration
from cmrta_ros.files.numbers import plain_number
from cmrta_ros.model import DEFAULT_BALANCE, InputError
from cmrta_ros.routing.options import DEFAULT_FRONT_SIZE
from cmrta_ros.routing.paper import PaperSettings

_SOLVE_EXAMPLES = """examples:
  cmrta solve targets.csv --robots 3
  cmrta solve kroA200.tsp --robots 5 --time 2 --balance 1 --json
  cmrta solve R101.txt --robots 20 --round --balance 0
  cmrta solve warehouse.yaml --plot plan.png --output plan.csv

The exit status is 0 when a plan was made, even with unassigned tasks, and 2 for bad input."""
_EVALUATE_EXAMPLES = """PLAN is one of:
  a saved result        what 'cmrta solve' saved or printed as JSON
  a mapping             {ada: [tote-1, dock, tote-1], bob: [gauge]}, in YAML or JSON
  a table               CSV or TSV with the columns robot and task, and perhaps order
  a list of routes      [[3, 1], [2]], in YAML or JSON
  a VRPLIB solution     lines such as 'Route #1: 3 1'
A delivery's id stands at its pickup, and again at its drop-off. The last two forms number the
nodes from 0, the depot, in the order of the problem's file.

examples:
  cmrta evaluate warehouse.yaml plan.csv
  cmrta evaluate targets.csv today.yaml --robots 3 --plot comparison.png
  cmrta evaluate X-n101-k25.vrp X-n101-k25.sol --round --compare --balance 0

The exit status is 0 when the plan is valid, even with unassigned tasks (but see
--require-complete), 3 when it breaks a rule, and 2 for bad input."""
_SIMULATE_EXAMPLES = """examples:
  cmrta simulate inspection.yaml --plot tracks.png --animation run.gif
  cmrta simulate inspection.yaml --robots 6 --json
  cmrta simulate targets.csv --robots 3 --map floor.yaml --trace poses.csv

The exit status is 0 when it ran, whatever came of it, and 2 for bad input."""

_REPORT_EXAMPLES = """examples:
  cmrta report mission.db
  cmrta report mission.db --csv shift.csv --plot shift.png

The file is neither locked nor changed, so an allocator may be running on it.
The exit status is 0 when there is a report, and 2 for bad input."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see '{self.prog} --help')")


class _Subcommand(NamedTuple):
    """`groups` has, by the title of each group of flags, the function that adds them."""

    operand: str
    summary: str
    description: str
    epilog: str
    groups: Mapping[str, Callable[[argparse._ArgumentGroup], None]]


def parse_arguments(words: Sequence[str] | None) -> argparse.Namespace:
    """Return the flags' values, and the subcommand's name as `command`. Raises InputError."""
    # An abbreviation that works today would break when a flag is added.
    parser = _Parser("cmrta", description="Share targets among robots.", allow_abbrev=False)
    parser.add_argument(
        "--version", action="version", version=f"cmrta {VERSION}", help="show the version and exit"
    )
    subparsers = parser.add_subparsers(dest="command", required=True)
    for name, command in _SUBCOMMANDS.items():
        subparser = subparsers.add_parser(
            name,
            help=command.summary,
            usage=f"cmrta {name} {command.operand} [options]",
            prog=f"cmrta {name}",
            description=command.description,
            epilog=command.epilog,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        for title, add_flags in command.groups.items():
            add_flags(subparser.add_argument_group(title))
    arguments, unknown = parser.parse_known_args(words)
    if unknown:
        subparser = subparsers.choices[arguments.command]
        flags = re.findall(r"--[\w-]+", subparser.format_help())
        meant = closest_match(unknown[0].partition("=")[0], flags)
        advice = f"; did you mean {meant}?" if meant else ""
        subparser.error(f"unknown argument {quote(unknown[0])}{advice}")
    return arguments


def _problem_flags(group: argparse._ArgumentGroup) -> None:
    robots = (
        "N equal robots whose depot is the first node or row; for a routing benchmark, N of its "
        "vehicles; or a file of robots"
    )
    formats = "a CSV, TSV, YAML, JSON, TSPLIB, VRPLIB, Solomon, Li & Lim or Schneider file"
    _file_flags(group, "PROBLEM", formats, robots)
    group.add_argument(
        "--round",
        action="store_true",
        help="round each distance as the file's benchmark does: down to tenths for Solomon and for "
        "VRPLIB with time windows, not at all for Li & Lim and Schneider, else to a whole number",
    )


def _plan_flags(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    add("plan", type=Path, metavar="PLAN", help="a file of routes, in one of the forms below")
    add(
        "--plan-number",
        type=_whole(1),
        metavar="N",
        help="which plan of a saved front, counted from 1 (default: its pick)",
    )
    add(
        "--require-complete",
        action="store_true",
        help="exit with 4, and not 0, if a valid plan leaves a task unassigned",
    )
    add(
        "--compare",
        action="store_true",
        help="search too, and compare; --plot and the flags of the search imply this",
    )


def _scenario_flags(group: argparse._ArgumentGroup) -> None:
    robots = (
        "N of the scenario's robots, with copies if it has fewer; with none listed, N robots "
        "round the first node or row; or a file of robots"
    )
    _file_flags(group, "SCENARIO", "a TSPLIB, CSV, TSV, YAML or JSON file", robots)


def _file_flags(
    group: argparse._ArgumentGroup, operand: str, file_help: str, robots_help: str
) -> None:
    add = group.add_argument
    add("problem", type=Path, metavar=operand, help=file_help)
    add("--robots", type=_count_or_file, metavar="N|FILE", help=robots_help)
    add("--use-all-robots", action="store_true", help="give as many robots a task as can have one")
    add("--decimal", choices=("point", "comma"), help="a table's decimal mark, if it is in doubt")


def _map_flags(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    add("--map", type=Path, metavar="MAP.yaml", help="a Nav2 map; routes go round its obstacles")
    add("--keepout", type=Path, metavar="MASK.yaml", help="a Nav2 keep-out mask for that map")
    add("--zones", type=Path, metavar="FILE", help="keep-out, one-way and exclusive zones on it")
    add(
        "--lanes",
        type=Path,
        metavar="GRAPH",
        help="a Nav2 route graph or an Open-RMF nav graph, whose lanes robots prefer",
    )
    add("--lanes-only", action="store_true", help="robots keep to those lanes")
    add(
        "--occupied-threshold",
        type=_whole(1, 100),
        metavar="N",
        help="the least value of a cell, from 1 to 100, that is a wall (default: 100)",
    )
    add("--robot-radius", type=_number(0), metavar="M", help="in metres (default: 0.22)")
    add("--unknown", choices=("blocked", "free"), help="what unknown cells are (default: blocked)")
    add(
        "--snap-tolerance",
        type=_number(0),
        metavar="M",
        help="how far a point may be moved out of an obstacle's margin (default: 0.5)",
    )


def _search_flags(group: argparse._ArgumentGroup) -> None:
    limit = group.add_mutually_exclusive_group().add_argument
    limit(
        "--time",
        dest="time_limit",
        type=_number(0),
        metavar="S",
        help="seconds for distances and search (default: 1; for paper, 200 iterations)",
    )
    limit("--iterations", type=_whole(0), metavar="N", help="a limit that gives repeatable results")
    add = group.add_argument
    add("--seed", type=_whole(0), metavar="N", help="(default: 0)")
    _balance_flag(group)
    add(
        "--engine",
        choices=("tuned", "paper"),
        help="'paper' is the published method as a baseline (default: tuned)",
    )
    add("--threads", type=_whole(1), metavar="N", help="(default: one for each core, up to four)")
    add(
        "--front-size",
        type=_whole(1),
        metavar="N",
        help=f"the most plans on the front (default: {DEFAULT_FRONT_SIZE})",
    )
    add("--particles", type=_whole(1), metavar="N", help="the swarm's size (default: by engine)")


def _paper_flags(group: argparse._ArgumentGroup) -> None:
    for setting in fields(PaperSettings):
        group.add_argument(
            paper_flag(setting.name),
            type=_number(setting.metadata["least"], setting.metadata["most"]),
            metavar="X",
            help=f"{setting.metadata['help']} (default: {setting.default})".replace("%", "%%"),
        )


def _output_flags(group: argparse._ArgumentGroup, *, saved: str, drawn: str) -> None:
    add = group.add_argument
    add("--full", action="store_true", help="list every visit, late task and reason in the table")
    add("--json", action="store_true", help="print JSON in place of the table")
    add(
        "--output",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help=f"save {saved}; may be given more than once",
    )
    add("--plot", type=Path, metavar="FILE", help=f"draw {drawn} as .png, .jpg, .svg or .pdf")


def _simulation_flags(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    add(
        "--seed",
        type=_whole(0, 2**31 - 1),
        default=0,
        metavar="N",
        help="one seed gives one result (default: 0)",
    )
    _balance_flag(group)
    add(
        "--duration",
        type=_duration,
        metavar="S",
        help="seconds to simulate, or a duration such as 8h (default: until all is done)",
    )
    add(
        "--traffic",
        choices=("on", "off"),
        help="coordinate the robots centrally "
        "(default: on with a map, unless the scenario's settings say otherwise)",
    )


def _simulation_output_flags(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    add("--json", action="store_true", help="print JSON in place of the report")
    add("--trace", type=Path, metavar="FILE.csv", help="save the true poses")
    add("--plot", type=Path, metavar="FILE", help="save the tracks as .png, .jpg, .svg or .pdf")
    add("--animation", type=Path, metavar="FILE", help="save the run as .gif")
    add("--state-file", type=Path, metavar="FILE", help="keep the allocator's SQLite file here")


def _state_file_flags(group: argparse._ArgumentGroup) -> None:
    what = "the allocator's state_file, or the --state-file of 'cmrta simulate'"
    group.add_argument("state_file", type=Path, metavar="STATE_FILE", help=what)


def _report_output_flags(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    add("--full", action="store_true", help="list every task that is stored in the table")
    add("--json", action="store_true", help="print JSON in place of the table")
    add(
        "--csv",
        type=Path,
        nargs="?",
        const=True,
        metavar="FILE.csv",
        help="save the shift, its robots and its tasks as CSV; without a file, print that",
    )
    add("--plot", type=Path, metavar="FILE", help="draw the shift as .png, .jpg, .svg or .pdf")


def _balance_flag(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--balance",
        type=_number(0, 1),
        metavar="B",
        help=f"0 is least travel, 1 the earliest finish (default: {DEFAULT_BALANCE})",
    )


_SUBCOMMANDS = {
    "solve": _Subcommand(
        "PROBLEM",
        "plan the problem in a file",
        "Decide which robot visits which targets, and in what order.",
        _SOLVE_EXAMPLES,
        {
            "problem": _problem_flags,
            "map": _map_flags,
            "search": _search_flags,
            "the paper engine": _paper_flags,
            "results": partial(
                _output_flags, saved="the front as .json, or the pick as .csv", drawn="the pick"
            ),
        },
    ),
    "evaluate": _Subcommand(
        "PROBLEM PLAN",
        "check and cost a plan that was made elsewhere",
        "Check a plan against every rule of a problem, and give its costs and its schedule.",
        _EVALUATE_EXAMPLES,
        {
            "problem": _problem_flags,
            "plan": _plan_flags,
            "map": _map_flags,
            "search": _search_flags,
            "the paper engine": _paper_flags,
            "results": partial(
                _output_flags,
                saved="the plan with its schedule, as .json or .csv",
                drawn="the plan against the front",
            ),
        },
    ),
    "simulate": _Subcommand(
        "SCENARIO",
        "drive the problem in a file with simulated robots",
        "Run a whole mission on simulated robots, and report what they really did.",
        _SIMULATE_EXAMPLES,
        {
            "scenario": _scenario_flags,
            "map": _map_flags,
            "simulation": _simulation_flags,
            "results": _simulation_output_flags,
        },
    ),
    "report": _Subcommand(
        "STATE_FILE",
        "sum up the shift in a state file",
        "Report a mission's tasks, waits and lateness, and what each robot has done.",
        _REPORT_EXAMPLES,
        {"shift": _state_file_flags, "results": _report_output_flags},
    ),
}


def paper_flag(name: str) -> str:
    """Return the flag for a field of `PaperSettings`."""
    return f"--paper-{name.replace('_', '-')}"


def _count_or_file(word: str) -> int | Path:
    return Path(word) if plain_number(word) is None else _whole(1)(word)


def _span(least: float, most: float) -> str:
    return f"from {least:g}" + (f" to {most:g}" if most < math.inf else " up")


def _number(least: float, most: float = math.inf) -> Callable[[str], float]:
    def convert(word: str) -> float:
        value = plain_number(word)
        if value is None or not math.isfinite(value) or not least <= value <= most:
            cause = f"must be a number {_span(least, most)}, not {quote(word)}"
            raise argparse.ArgumentTypeError(cause)
        return value

    return convert


def _duration(word: str) -> float:
    if plain_number(word) is not None:
        return _number(0)(word)
    try:
        seconds = parse_duration(word, "it", _number(0))
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    if seconds < 0:
        raise argparse.ArgumentTypeError(f"must not be negative, as {quote(word)} is")
    return float(seconds)


def _whole(least: int, most: float = math.inf) -> Callable[[str], int]:
    def convert(word: str) -> int:
        if not re.fullmatch(r"[0-9]{1,30}", word) or not least <= int(word) <= most:
            cause = f"must be a whole number {_span(least, most)}, not {quote(word)}"
            raise argparse.ArgumentTypeError(cause)
        return int(word)

    return convert
