"""`cmrta simulate`."""

import argparse
from dataclasses import replace
from functools import partial
from pathlib import Path

from cmrta_ros.cli import exit_status
from cmrta_ros.cli.inputs import protect_inputs, read_contents
from cmrta_ros.cli.progress import progress_bar
from cmrta_ros.common.terminal import show, tell, terminal_width
from cmrta_ros.common.text import count_of, printable
from cmrta_ros.files import ProblemFile
from cmrta_ros.files.output import check_output
from cmrta_ros.model import InputError
from cmrta_ros.sim.export import TRACE_SUFFIXES, result_as_json, save_trace
from cmrta_ros.sim.headless import Scenario, SimulationProgress, simulate
from cmrta_ros.sim.pictures import ANIMATION_SUFFIXES, save_run_animation, save_run_plot
from cmrta_ros.sim.report import report
from cmrta_ros.sim.scenario_file import build_scenario
from cmrta_ros.viz.plot import PLOT_SUFFIXES


def run(arguments: argparse.Namespace) -> int:
    """Simulate the scenario, print the result, save what is asked for, and return the status."""
    outputs = _check_outputs(arguments)
    contents = read_contents(arguments)
    scenario = _build(arguments, contents)
    protect_inputs(outputs, arguments, contents)
    if scenario.settings.traffic and not scenario.is_coordinated:
        tell("warning", "traffic is coordinated only on a map, so robots give way to each other")
    with progress_bar(partial(_describe, scenario)) as draw:
        result = simulate(
            scenario, seed=arguments.seed, state_file=arguments.state_file, on_progress=draw
        )
    if result.ending == "interrupted":
        tell("warning", "interrupted; this is the result so far")
    if arguments.json:
        show(result_as_json(scenario, result))
    else:
        show(report(scenario, result, width=terminal_width()))
        if len(scenario.problem.tasks) < len(contents.tasks):
            depot = printable(contents.tasks[0].id)
            show(f"The robots start round the first row or node, '{depot}', which is no task.")
    if arguments.trace:
        save_trace(arguments.trace, result.trace)
    if arguments.plot:
        save_run_plot(arguments.plot, scenario, result)
    if arguments.animation:
        save_run_animation(arguments.animation, scenario, result)
    return exit_status.SUCCESS


def _check_outputs(arguments: argparse.Namespace) -> list[Path]:
    """Return the paths that will be written. Raise InputError for one that cannot be."""
    outputs = [
        (arguments.trace, TRACE_SUFFIXES),
        (arguments.plot, PLOT_SUFFIXES),
        (arguments.animation, ANIMATION_SUFFIXES),
        (arguments.state_file, None),
    ]
    paths: list[Path] = []
    for path, suffixes in outputs:
        if path:
            check_output(path, suffixes)
            if path.resolve() in paths:
                raise InputError(f"{path} is named for two outputs")
            paths.append(path.resolve())
    return [path for path, _ in outputs if path]


def _build(arguments: argparse.Namespace, contents: ProblemFile) -> Scenario:
    scenario = build_scenario(
        contents, arguments.problem, robots=arguments.robots, decimal=arguments.decimal
    )
    if arguments.balance is not None:
        settings = replace(scenario.settings, balance=arguments.balance)
        scenario = replace(scenario, settings=settings)
    if arguments.traffic:
        settings = replace(scenario.settings, traffic=arguments.traffic == "on")
        scenario = replace(scenario, settings=settings)
    if arguments.duration is not None:
        scenario = replace(scenario, duration=arguments.duration)
    return scenario


def _describe(scenario: Scenario, progress: SimulationProgress) -> tuple[float, str]:
    if scenario.duration:
        fraction = progress.time / scenario.duration
    else:
        fraction = progress.settled / max(progress.tasks, 1)
    tasks = f"{progress.settled:,} of {count_of(progress.tasks, 'task')}"
    return fraction, f"{progress.time:,.0f} s, {tasks} (Ctrl-C reports this)"
