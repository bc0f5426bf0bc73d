"""Run the tuned engine, PyVRP and OR-Tools one after another, check each answer, and report.

Each finished run is stored, so the command can be stopped and given again.
"""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from benchmarks.common import RESULTS
from benchmarks.solver.runs import SOLVERS
from benchmarks.solver.sections import SECTIONS
from benchmarks.solver.session import Session
from benchmarks.solver.suite import Suite

_MANUAL = Path(__file__).parents[2] / "docs/benchmarks/solver.md"


def main(words: Sequence[str] | None = None) -> int:
    arguments = _arguments(words)
    folder = arguments.results / ("quick" if arguments.quick else "full")
    try:
        session = Session(
            Suite(arguments.quick, arguments.seeds),
            arguments.sections or list(SECTIONS),
            arguments.solver or SOLVERS,
            folder,
            page=_MANUAL if arguments.publish else folder / "report.md",
        )
        if arguments.fresh:
            session.forget()
        session.print_durations()
        return session.run_all(makes_runs=not arguments.no_run)
    except OSError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("Stopped. The same command goes on from here.", file=sys.stderr)
        return 130


def _arguments(words: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.solver", description=__doc__)
    add = parser.add_argument
    add("sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)} (default: all)")
    add("--solver", action="append", choices=SOLVERS, help="make only its runs; may be repeated")
    add("--seeds", type=int, default=3, help="the most seeds of any run (default: 3)")
    add("--quick", action="store_true", help="one case of each, at a hundredth of the time")
    add("--no-run", action="store_true", help="only give durations, and report what is stored")
    add("--fresh", action="store_true", help="first forget the chosen sections' and solvers' runs")
    add("--publish", action="store_true", help="write the tables and plots into docs/benchmarks")
    add("--results", type=Path, default=RESULTS / "solver", help="the folder for stored runs")
    arguments = parser.parse_intermixed_args(words)
    for name in arguments.sections:
        if name not in SECTIONS:
            parser.error(f"there is no section named {name!r}; choose from {', '.join(SECTIONS)}")
    if arguments.seeds < 1:
        parser.error(f"--seeds must be at least 1, not {arguments.seeds}")
    if arguments.quick and arguments.publish:
        parser.error("the figures of --quick mean nothing, so they cannot be published")
    return arguments


if __name__ == "__main__":
    sys.exit(main())
