"""The command's flags."""

import argparse
import math
import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any, NoReturn

from cmrta_ros.files.diagnostics import closest_match, quote
from cmrta_ros.files.numbers import plain_number
from cmrta_ros.model import DEFAULT_BALANCE, InputError
from cmrta_ros.routing.options import DEFAULT_FRONT_SIZE
from cmrta_ros.routing.paper import PaperSettings

_EXAMPLES = """examples:
  cmrta solve targets.csv --robots 3
  cmrta solve kroA200.tsp --robots 5 --time 2 --balance 1 --json
  cmrta solve mixed_fleet.yaml --plot plan.png --output plan.csv

The exit status is 0 when a plan was made, even with unassigned tasks, and 2 for bad input."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see '{self.prog} --help')")


class _ShowVersion(argparse.Action):
    """Looks the version up only when it is asked for, because that is slow."""

    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> NoReturn:
        from importlib.metadata import PackageNotFoundError, version

        try:
            print(f"cmrta {version('cmrta_ros')}")
        except PackageNotFoundError:
            print("cmrta, run from its source")
        sys.exit(0)


def parse_arguments(words: Sequence[str] | None) -> argparse.Namespace:
    # An abbreviation that works today would break when a flag is added.
    parser = _Parser("cmrta", description="Share targets among robots.", allow_abbrev=False)
    parser.add_argument("--version", action=_ShowVersion, nargs=0, help="show the version and exit")
    solve = parser.add_subparsers(dest="command", required=True).add_parser(
        "solve",
        help="plan the problem in a file",
        usage="cmrta solve PROBLEM [options]",
        prog="cmrta solve",
        description="Decide which robot visits which targets, and in what order.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    for title, add_flags in _GROUPS.items():
        add_flags(solve.add_argument_group(title))
    arguments, unknown = parser.parse_known_args(words)
    if unknown:
        meant = closest_match(
            unknown[0].partition("=")[0], re.findall(r"--[\w-]+", solve.format_help())
        )
        advice = f"; did you mean {meant}?" if meant else ""
        solve.error(f"unknown argument {quote(unknown[0])}{advice}")
    return arguments


def paper_settings(arguments: argparse.Namespace) -> PaperSettings | None:
    values = {f.name: getattr(arguments, f"paper_{f.name}") for f in fields(PaperSettings)}
    given = {name: value for name, value in values.items() if value is not None}
    if given and arguments.engine != "paper":
        raise InputError(f"{_paper_flag(next(iter(given)))} needs --engine paper")
    return PaperSettings(**given) if given else None


def _problem_flags(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    add("problem", type=Path, metavar="PROBLEM", help="a TSPLIB, CSV, TSV, YAML or JSON file")
    add(
        "--robots",
        type=_count_or_file,
        metavar="N|FILE",
        help="N equal robots whose depot is the first node or row, or a file of robots",
    )
    add("--use-all-robots", action="store_true", help="give as many robots a task as can have one")
    add("--round", action="store_true", help="round each distance, as TSPLIB does")
    add("--decimal", choices=("point", "comma"), help="a table's decimal mark, if it is in doubt")


def _map_flags(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    add("--map", type=Path, metavar="MAP.yaml", help="a Nav2 map; routes go round its obstacles")
    add("--keepout", type=Path, metavar="MASK.yaml", help="a Nav2 keep-out mask for that map")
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
        type=_number(0),
        metavar="S",
        help="seconds for distances and search (default: 1; for paper, 200 iterations)",
    )
    limit("--iterations", type=_whole(0), metavar="N", help="a limit that gives repeatable results")
    add = group.add_argument
    add("--seed", type=_whole(0), default=0, metavar="N", help="(default: %(default)s)")
    add(
        "--balance",
        type=_number(0, 1),
        default=DEFAULT_BALANCE,
        metavar="B",
        help="0 is least travel, 1 the earliest finish (default: %(default)s)",
    )
    add(
        "--engine",
        choices=("tuned", "paper"),
        default="tuned",
        help="'paper' is the published method as a baseline (default: %(default)s)",
    )
    add("--threads", type=_whole(1), metavar="N", help="(default: one for each core, up to four)")
    add(
        "--front-size",
        type=_whole(1),
        default=DEFAULT_FRONT_SIZE,
        metavar="N",
        help="the most plans on the front (default: %(default)s)",
    )
    add("--particles", type=_whole(1), metavar="N", help="the swarm's size (default: by engine)")


def _paper_flags(group: argparse._ArgumentGroup) -> None:
    for setting in fields(PaperSettings):
        group.add_argument(
            _paper_flag(setting.name),
            type=_number(setting.metadata["least"], setting.metadata["most"]),
            metavar="X",
            help=f"{setting.metadata['help']} (default: {setting.default})".replace("%", "%%"),
        )


def _output_flags(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    add("--json", action="store_true", help="print JSON in place of the table")
    add(
        "--output",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="save the front as .json, or the pick as .csv; may be given more than once",
    )
    add("--plot", type=Path, metavar="FILE", help="save a picture as .png, .jpg, .svg or .pdf")


_GROUPS = {
    "problem": _problem_flags,
    "map": _map_flags,
    "search": _search_flags,
    "the paper engine": _paper_flags,
    "results": _output_flags,
}


def _paper_flag(name: str) -> str:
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


def _whole(least: int, most: float = math.inf) -> Callable[[str], int]:
    def convert(word: str) -> int:
        if not re.fullmatch(r"[0-9]{1,30}", word) or not least <= int(word) <= most:
            cause = f"must be a whole number {_span(least, most)}, not {quote(word)}"
            raise argparse.ArgumentTypeError(cause)
        return int(word)

    return convert
