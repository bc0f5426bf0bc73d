"""Spin the supervisor until the mission is over, and report on it.

The launch file runs this as a process, with the `DemoOptions` as `name=value` arguments.
"""

import signal
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from cmrta_ros.common.terminal import plain_warnings, show
from cmrta_ros.common.text import printable
from cmrta_ros.model import InputError
from cmrta_ros.nodes.common.running import ignore_signals_to_end
from cmrta_ros.sim.headless.faults import warn_of_late_faults
from cmrta_ros.sim.pictures import save_run_animation, save_run_plot
from cmrta_ros.sim.report import report
from cmrta_ros.sim.ros.ground_truth import REACH
from cmrta_ros.sim.ros.options import DemoOptions
from cmrta_ros.sim.ros.supervisor import Supervisor

# Real seconds for the mission to start, or for its clock to move.
_TIMEOUT = 120


class DemoError(Exception):
    """The mission could not be run to its end."""


def catch_signals() -> list[int]:
    """Return a list that receives each signal that asks this process to end."""
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda received, _frame: signals.append(received))
    return signals


def run_mission(
    options: DemoOptions,
    signals: Sequence[int],
    *,
    in_gazebo: bool,
    check: Callable[[], object] = lambda: None,
) -> int:
    """Return the exit status. `check` is called often, and may raise to end the mission."""
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    supervisor = Supervisor(options, in_gazebo=in_gazebo, say=lambda text: show(printable(text)))
    executor = SingleThreadedExecutor()
    executor.add_node(supervisor)

    def spin(*, until: Callable[[], object]) -> None:
        while not (signals or until()):
            executor.spin_once(timeout_sec=0.1)
            check()

    try:
        if options.problem.tasks:
            spin(until=_ClockWatchdog(supervisor, options).is_mission_over)
            if signals:
                return 128 + signals[0]
            status = _report(supervisor, options)
        else:
            show("No targets were sent.")
            status = 0
        if options.is_watched:
            show("The fleet takes further targets. Press Ctrl-C to end.")
            spin(until=lambda: False)
        return status
    finally:
        supervisor.destroy_node()
        rclpy.try_shutdown()


class _ClockWatchdog:
    def __init__(self, supervisor: Supervisor, options: DemoOptions) -> None:
        self._supervisor = supervisor
        self._options = options
        self._clock = 0.0
        self._moved_at = time.monotonic()

    def is_mission_over(self) -> bool:
        """Raises DemoError if the mission does not start, or if its clock has stopped."""
        supervisor = self._supervisor
        if supervisor.start is not None and supervisor.truth.now > self._clock:
            self._clock, self._moved_at = supervisor.truth.now, time.monotonic()
        # Whoever has a window may pause the simulation.
        if time.monotonic() - self._moved_at > _TIMEOUT and not self._options.is_watched:
            raise DemoError(f"for {_TIMEOUT} s, {self._diagnosis()}")
        return supervisor.ending() is not None

    def _diagnosis(self) -> str:
        if unseen := [name for name, poses in self._supervisor.truth.samples.items() if not poses]:
            return f"nothing has come on {unseen[0]}/{self._options.truth_topic}"
        if self._supervisor.start is not None:
            return "the simulation has stood still"
        return "no plan was made: the allocator's log says what it waits for"


def _report(supervisor: Supervisor, options: DemoOptions) -> int:
    """Print the report, save the pictures, and return 1 for a task not done or a contact."""
    log = supervisor.log(supervisor.ending() or "interrupted")
    result = supervisor.truth.result(log)
    errors = [metres for metres in supervisor.truth.task_errors(log).values() if metres <= REACH]
    faults = options.scenario.faults
    warn_of_late_faults((fault for fault in faults if fault.at > result.duration), result.duration)
    show("\n" + report(options.scenario, result, tolerance=REACH, position_errors=errors))
    if options.stop_robot and options.stop_robot not in supervisor.deaths:
        show(
            f"{options.stop_robot} was not stopped: at work, it was never clear of walls and goals."
        )
    for title, path, save in (
        ("Picture", options.picture, save_run_plot),
        ("Animation", options.animation, save_run_animation),
    ):
        if path:
            save(Path(path).expanduser(), options.scenario, result)
            show(f"{title}: {printable(path)}")
    return int(bool(result.contacts) or any(task.is_missed for task in result.tasks))


def main() -> int:
    """Supervise a mission in Gazebo whose other processes the launch file has started."""
    signals = catch_signals()
    try:
        with plain_warnings():
            return run_mission(DemoOptions.from_words(sys.argv[1:]), signals, in_gazebo=True)
    except (InputError, DemoError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    finally:
        ignore_signals_to_end()


if __name__ == "__main__":
    sys.exit(main())
