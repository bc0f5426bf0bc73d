"""`cmrta evaluate`."""

import argparse
from dataclasses import asdict

from cmrta_ros import validate
from cmrta_ros.cli import exit_status
from cmrta_ros.cli.comparison import Comparison, compare
from cmrta_ros.cli.front_report import comparison_report, validation_report
from cmrta_ros.cli.planning import asks_for_search, read_inputs, search
from cmrta_ros.common.terminal import show, terminal_width
from cmrta_ros.files import save_result
from cmrta_ros.files.plans.reader import read_plan
from cmrta_ros.files.results.document import encode, front_as_dict, plan_as_dict
from cmrta_ros.model import Front, Problem, Validation
from cmrta_ros.viz.plot import save_plot


def run(arguments: argparse.Namespace) -> int:
    """Check and cost the plan, compare it with a search if asked, and return the exit status."""
    contents, problem, options = read_inputs(arguments, arguments.plan)
    routes = read_plan(
        arguments.plan,
        problem,
        problem_name=arguments.problem.stem,
        nodes=contents.nodes,
        number=arguments.plan_number,
    )
    validation = validate(problem, routes)
    if not arguments.json:
        show(validation_report(problem, validation, width=terminal_width(), full=arguments.full))
    front = comparison = None
    if arguments.compare or arguments.plot or asks_for_search(arguments):
        front = search(problem, options)
        comparison = compare(problem, validation, front)
    if arguments.json:
        show(_as_json(problem, validation, front, comparison))
    elif front and comparison:
        show("\n" + comparison_report(validation.plan, front, comparison))
    for path in arguments.output:
        save_result(path, problem, validation.plan)
    if arguments.plot:
        save_plot(arguments.plot, problem, validation, against=front)
    if not validation.is_valid:
        return exit_status.INVALID_PLAN
    if arguments.require_complete and validation.plan.unassigned:
        return exit_status.INCOMPLETE_PLAN
    return exit_status.SUCCESS


def _as_json(
    problem: Problem, validation: Validation, front: Front | None, comparison: Comparison | None
) -> str:
    answer = {
        "valid": validation.is_valid,
        "complete": not validation.plan.unassigned,
        "violations": [asdict(violation) for violation in validation.violations],
        **plan_as_dict(validation.plan),
    }
    if front and comparison:
        answer |= {"search": front_as_dict(front), "comparison": comparison._asdict()}
    return encode(problem, answer)
