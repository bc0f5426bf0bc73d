"""Run the example mission over real ROS topics, print who did what, and save a picture."""

import argparse
import os
import random
import signal
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path

import rclpy
from ament_index_python.packages import get_package_share_path
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from cmrta_ros.cli.plot import PLOT_SUFFIXES, save_plot
from cmrta_ros.cli.terminal import show
from cmrta_ros.files import read_problem
from cmrta_ros.files.output import check_output
from cmrta_ros.model import InputError, Problem
from cmrta_ros.sim.children import ChildNode
from cmrta_ros.sim.operator_node import Operator

SPEEDUP = 4.0
# The robots' radius, and the room that the direct driver needs to round a corner.
PLANNING_RADIUS = 0.35
MOST_SECONDS_WITHOUT_NEWS = 120


class DemoError(Exception):
    """The mission could not be run to its end."""


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/demo", description=__doc__)
    parser.add_argument("--picture", type=Path, default=Path("demo.png"), metavar="FILE")
    picture = parser.parse_args().picture
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda received, _frame: signals.append(received))
    try:
        check_output(picture, PLOT_SUFFIXES)
        return _demonstrate(picture, signals)
    except (InputError, DemoError) as error:
        print(f"demo: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1


def _demonstrate(picture: Path, signals: Sequence[int]) -> int:
    examples = get_package_share_path("cmrta_ros") / "examples"
    problem = read_problem(examples / "mixed_fleet.yaml")
    domain = _take_own_domain()
    show(
        f"{len(problem.robots)} robots and {len(problem.tasks)} tasks, "
        f"at {SPEEDUP:g} times real time, on ROS_DOMAIN_ID={domain}"
    )
    with ExitStack() as stack:
        children = [stack.enter_context(child) for child in _nodes(examples)]
        rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
        stack.callback(rclpy.try_shutdown)
        operator = Operator(problem)
        stack.callback(operator.destroy_node)
        _watch(operator, children, signals)
    if signals:
        return 128 + signals[0]
    show("\n".join(_summary(problem, operator)))
    if operator.first_front:
        save_plot(picture, problem, operator.first_front, tracks=operator.tracks)
        show(f"Picture: {picture}")
    return 0 if operator.status.done == len(problem.tasks) else 1


def _take_own_domain() -> str:
    """Keep away from the user's own nodes, which would obey the demo's clock and tasks."""
    theirs = os.environ.get("ROS_DOMAIN_ID")
    domain = random.choice([str(number) for number in range(1, 102) if str(number) != theirs])
    os.environ.update(ROS_DOMAIN_ID=domain, ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")
    return domain


def _nodes(examples: Path) -> list[ChildNode]:
    allocator = {
        "use_sim_time": True,
        "map_file": str(examples / "floor.yaml"),
        "robot_radius": PLANNING_RADIUS,
        # Heartbeats go by the wall clock, and the timeout by the faster simulated one.
        "robot_timeout": 15 * SPEEDUP,
    }
    fleet = {"problem_file": str(examples / "mixed_fleet.yaml"), "speedup": SPEEDUP}
    return [
        ChildNode("cmrta_ros.nodes.allocator", allocator),
        ChildNode("cmrta_ros.sim.fleet", fleet),
    ]


def _watch(operator: Operator, children: Sequence[ChildNode], signals: Sequence[int]) -> None:
    executor = SingleThreadedExecutor()
    executor.add_node(operator)
    told: set[str] = set()
    last_news = time.monotonic()
    while not (signals or operator.is_finished):
        executor.spin_once(timeout_sec=0.1)
        for robot, tasks in operator.visits.items():
            for task in (task for task in tasks if task not in told):
                told.add(task)
                last_news = time.monotonic()
                show(f"{len(told):4}  {robot} did {task}")
        for child in children:
            if child.has_ended:
                raise DemoError(f"{child.module} ended early:\n{child.output()}")
        if time.monotonic() - last_news > MOST_SECONDS_WITHOUT_NEWS:
            logs = "".join(child.output() for child in children)
            raise DemoError(f"no task was done for {MOST_SECONDS_WITHOUT_NEWS} s:\n{logs}")


def _summary(problem: Problem, operator: Operator) -> Iterator[str]:
    yield f"\n{'robot':8} {'driven':>8}  tasks"
    for robot, tasks in operator.visits.items():
        yield f"{robot:8} {operator.distance_of(robot):6.1f} m  {', '.join(tasks) or '(idle)'}"
    yield ""
    for task in operator.status.tasks:
        if task.state != task.DONE:
            yield f"{task.id} is {task.state}: {task.reason}"
    yield f"{operator.status.done} of {len(problem.tasks)} tasks done."


if __name__ == "__main__":
    sys.exit(main())
