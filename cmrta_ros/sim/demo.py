"""Run a mission over real ROS topics, report on it from the true poses, and save a picture.

The mission is that of SCENARIO, a file as for `cmrta simulate`. Without one, targets are scattered
at random, but with none of --gazebo, --robots, --targets, --seed and --map it is the example's
mixed fleet.
"""

import argparse
import os
import random
import secrets
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import fields
from pathlib import Path

from cmrta_ros.common.terminal import plain_warnings, show
from cmrta_ros.model import InputError
from cmrta_ros.nodes.console.settings import ADDRESS_LINE
from cmrta_ros.sim.gazebo.programs import gazebo_programs
from cmrta_ros.sim.ros.options import DemoOptions
from cmrta_ros.sim.ros.process import ChildProcess
from cmrta_ros.sim.ros.programs import Program, kinematic_programs
from cmrta_ros.sim.ros.runner import DemoError, catch_signals, run_mission

# Of the kinematic fleet, which slows down by itself on a busy machine.
_SPEEDUP = 4.0
_LAUNCH_ONLY = ("scenario_file", "fleet", "mixed_fleet", "driver")
_LAST_LINES_OF_A_LOG = 20


def main() -> int:
    """Run the demo, and return its exit status."""
    given = vars(_parser().parse_args())
    in_gazebo = given.pop("gazebo")
    signals = catch_signals()
    try:
        with plain_warnings():
            options = _options(given, in_gazebo=in_gazebo)
            options.check()
            return _demonstrate(options, signals, in_gazebo=in_gazebo)
    except (InputError, DemoError) as error:
        print(f"demo: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="scripts/demo",
        description=__doc__,
        argument_default=argparse.SUPPRESS,
        # scripts/demo must see --gazebo in full, to install it.
        allow_abbrev=False,
    )
    parser.add_argument(
        "--gazebo", action="store_true", default=False, help="drive in Gazebo, not on ideal bases"
    )
    parser.add_argument("scenario_file", nargs="?", metavar="SCENARIO", help="a scenario file")
    for field in (field for field in fields(DemoOptions) if field.name not in _LAUNCH_ONLY):
        flag, words = f"--{field.name.replace('_', '-')}", field.metadata["help"]
        if isinstance(field.default, bool):
            parser.add_argument(flag, action="store_const", const="true", help=words)
        else:
            parser.add_argument(flag, help=words)
    return parser


def _options(given: Mapping[str, str], *, in_gazebo: bool) -> DemoOptions:
    texts = {"picture": "demo.png", **given}
    if "scenario_file" in texts:
        texts["fleet"] = texts.pop("robots", "")
    if "console" in given:
        # Somebody is to watch it, and to step in.
        texts.setdefault("speedup", "1")
    if in_gazebo:
        return DemoOptions.from_texts(texts)
    if "gui" in given:
        raise InputError("--gui is Gazebo's window, and needs --gazebo")
    if given.keys().isdisjoint({"scenario_file", "robots", "targets", "seed", "map"}):
        texts["mixed_fleet"] = "true"
    return DemoOptions.from_texts({"speedup": str(_SPEEDUP), **texts})


def _demonstrate(options: DemoOptions, signals: Sequence[int], *, in_gazebo: bool) -> int:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="cmrta-")))
        programs = (gazebo_programs if in_gazebo else kinematic_programs)(options, folder)
        show(
            f"{len(options.problem.robots)} robots and {len(options.problem.tasks)} tasks"
            f"{' in Gazebo' * in_gazebo}, at up to {options.speedup:g} times real time, "
            f"on ROS_DOMAIN_ID={_isolate_domain()}"
        )
        children = [
            (program, stack.enter_context(ChildProcess(program.command))) for program in programs
        ]
        for _, child in children:
            # All at once, since each takes a moment.
            stack.callback(child.terminate)
        for program, child in children:
            if program.name == "console":
                _show_address(program, child, signals)
        try:
            return run_mission(
                options, signals, in_gazebo=in_gazebo, check=lambda: _check(children)
            )
        except DemoError as error:
            ended = [(p, child) for p, child in children if child.has_ended and not p.may_end]
            logs = [_log_tail(program, child) for program, child in ended or children]
            raise DemoError("\n".join([str(error), *logs])) from None


def _show_address(program: Program, console: ChildProcess, signals: Sequence[int]) -> None:
    while not signals:
        has_ended = console.has_ended
        for line in console.output().splitlines(keepends=True):
            if line.startswith(ADDRESS_LINE) and line.endswith("\n"):
                show(line.rstrip())
                return
        if has_ended:
            raise DemoError(f"the console did not start\n{_log_tail(program, console)}")
        time.sleep(0.05)


def _isolate_domain() -> str:
    """Set and return a new ROS domain, or the user's own nodes would obey the demo's tasks."""
    theirs = os.environ.get("ROS_DOMAIN_ID")
    domain = random.choice([str(number) for number in range(1, 102) if str(number) != theirs])
    os.environ.update(ROS_DOMAIN_ID=domain, ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")
    os.environ.update(GZ_IP="127.0.0.1", GZ_PARTITION=f"cmrta_{secrets.token_hex(4)}")
    return domain


def _check(children: Sequence[tuple[Program, ChildProcess]]) -> None:
    for program, child in children:
        if child.has_ended and not program.may_end:
            raise DemoError(f"{program.name} ended early")


def _log_tail(program: Program, child: ChildProcess) -> str:
    lines = child.output().splitlines()[-_LAST_LINES_OF_A_LOG:]
    return "\n".join([f"--- {program.name}", *lines])


if __name__ == "__main__":
    sys.exit(main())
