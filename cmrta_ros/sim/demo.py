"""Run a mission over real ROS topics, report on it from the true poses, and save a picture.

Without --gazebo, --robots, --targets, --seed or --map, it is the example's mixed fleet.
"""

import argparse
import os
import random
import secrets
import sys
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import fields
from pathlib import Path

from cmrta_ros.common.terminal import plain_warnings, show
from cmrta_ros.model import InputError
from cmrta_ros.sim.gazebo.programs import gazebo_programs
from cmrta_ros.sim.ros.options import DemoOptions, ExampleOptions
from cmrta_ros.sim.ros.process import ChildProcess
from cmrta_ros.sim.ros.programs import Program, kinematic_programs
from cmrta_ros.sim.ros.runner import (
    DemoError,
    note_signals,
    supervise,
)

# Of the kinematic fleet, which slows down by itself on a busy machine.
SPEEDUP = 4.0
_LAST_LINES_OF_A_LOG = 20


def main() -> int:
    given = vars(_parser().parse_args())
    in_gazebo = given.pop("gazebo")
    signals = note_signals()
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
    for field in (field for field in fields(DemoOptions) if field.name != "driver"):
        flag, words = f"--{field.name.replace('_', '-')}", field.metadata["help"]
        if isinstance(field.default, bool):
            parser.add_argument(flag, action="store_const", const="true", help=words)
        else:
            parser.add_argument(flag, help=words)
    return parser


def _options(given: Mapping[str, str], *, in_gazebo: bool) -> DemoOptions:
    texts = {"picture": "demo.png", **given}
    if in_gazebo:
        return DemoOptions.from_texts(texts)
    if "gui" in given:
        raise InputError("--gui is Gazebo's window, and needs --gazebo")
    is_example = given.keys().isdisjoint({"robots", "targets", "seed", "map"})
    return (ExampleOptions if is_example else DemoOptions).from_texts(
        {"speedup": str(SPEEDUP), **texts}
    )


def _demonstrate(options: DemoOptions, signals: Sequence[int], *, in_gazebo: bool) -> int:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="cmrta-")))
        programs = (gazebo_programs if in_gazebo else kinematic_programs)(options, folder)
        show(
            f"{len(options.problem.robots)} robots and {len(options.problem.tasks)} tasks"
            f"{' in Gazebo' * in_gazebo}, at up to {options.speedup:g} times real time, "
            f"on ROS_DOMAIN_ID={_take_own_domain()}"
        )
        children = [
            (program, stack.enter_context(ChildProcess(program.command))) for program in programs
        ]
        for _, child in children:
            # All at once, since each takes a moment.
            stack.callback(child.ask_to_end)
        try:
            return supervise(options, signals, in_gazebo=in_gazebo, check=lambda: _check(children))
        except DemoError as error:
            ended = [(p, child) for p, child in children if child.has_ended and not p.may_end]
            logs = [_last_words(program, child) for program, child in ended or children]
            raise DemoError("\n".join([str(error), *logs])) from None


def _take_own_domain() -> str:
    """Keep away from the user's own nodes, which would obey the demo's clock and tasks."""
    theirs = os.environ.get("ROS_DOMAIN_ID")
    domain = random.choice([str(number) for number in range(1, 102) if str(number) != theirs])
    os.environ.update(ROS_DOMAIN_ID=domain, ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")
    os.environ.update(GZ_IP="127.0.0.1", GZ_PARTITION=f"cmrta_{secrets.token_hex(4)}")
    return domain


def _check(children: Sequence[tuple[Program, ChildProcess]]) -> None:
    for program, child in children:
        if child.has_ended and not program.may_end:
            raise DemoError(f"{program.name} ended early")


def _last_words(program: Program, child: ChildProcess) -> str:
    lines = child.output().splitlines()[-_LAST_LINES_OF_A_LOG:]
    return "\n".join([f"--- {program.name}", *lines])


if __name__ == "__main__":
    sys.exit(main())
