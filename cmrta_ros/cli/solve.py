"""`cmrta solve`."""

import argparse

from cmrta_ros.cli import exit_status
from cmrta_ros.cli.front_report import report
from cmrta_ros.cli.planning import read_inputs, search
from cmrta_ros.common.terminal import show, terminal_width
from cmrta_ros.common.text import printable
from cmrta_ros.files import save_result
from cmrta_ros.files.results.document import front_as_json
from cmrta_ros.viz.plot import save_plot


def run(arguments: argparse.Namespace) -> int:
    """Plan the problem, print the front, save what the flags ask for, and return the status."""
    contents, problem, options = read_inputs(arguments)
    front = search(problem, options)
    if arguments.json:
        show(front_as_json(problem, front))
    else:
        show(report(problem, front, width=terminal_width(), full=arguments.full))
        if len(problem.tasks) < len(contents.tasks):
            depot = printable(contents.tasks[0].id)
            show(f"The robots' depot is the first row or node, '{depot}', which is no task.")
    for path in arguments.output:
        save_result(path, problem, front)
    if arguments.plot:
        save_plot(arguments.plot, problem, front)
    return exit_status.SUCCESS
