"""Run the tuned engine, PyVRP and OR-Tools one after another, check each answer, and report.

Each finished run is stored, so the command can be stopped and given again.
"""

import argparse
import math
import sys
from collections.abc import Sequence

from benchmarks.sectioned_command import SectionedCommand
from benchmarks.solver.runs import SOLVERS
from benchmarks.solver.sections import SECTIONS
from benchmarks.solver.session import Session
from benchmarks.solver.suite import Suite


def main(words: Sequence[str] | None = None) -> int:
    command = SectionedCommand("solver", __doc__, SECTIONS, SOLVERS)
    command.parser.add_argument(
        "--seeds", type=int, default=3, help="the most seeds of any run (default: 3)"
    )
    command.parser.add_argument(
        "--case", action="append", default=[], help="make only its runs, as fl3795/5; repeatable"
    )
    command.parser.add_argument(
        "--max-seconds", type=float, default=math.inf, help="make no run with a longer limit"
    )

    def run(arguments: argparse.Namespace) -> int:
        if arguments.seeds < 1:
            command.parser.error(f"--seeds must be at least 1, not {arguments.seeds}")
        session = Session(
            Suite(arguments.quick, arguments.seeds),
            arguments.sections,
            arguments.solver,
            arguments.folder,
            page=arguments.page,
            cases=arguments.case,
            max_seconds=arguments.max_seconds,
        )
        for case in session.unknown_cases():
            command.parser.error(f"the chosen sections have no case named {case!r}")
        if arguments.fresh:
            session.forget()
        session.print_durations()
        return session.run_all(makes_runs=not arguments.no_run)

    return command.run(run, words)


if __name__ == "__main__":
    sys.exit(main())
