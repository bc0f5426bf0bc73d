"""Watch a simulated mission to its end, and report on it.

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

from cmrta_ros.common.terminal import show
from cmrta_ros.common.text import printable
from cmrta_ros.model import InputError
from cmrta_ros.nodes.common.running import ignore_signals_to_end
from cmrta_ros.sim.animation import save_animation
from cmrta_ros.sim.driven import driven_allocation
from cmrta_ros.sim.report import report_lines
from cmrta_ros.sim.ros.options import DemoOptions
from cmrta_ros.sim.ros.supervisor import Supervisor
from cmrta_ros.viz.plot import save_plot

# Real seconds for the first plan to come, or for the clock to move.
MOST_SECONDS_WITHOUT_NEWS = 120
# Simulated seconds beyond the whole fleet's planned time. Followers give up long before.
_OVERTIME = 600.0


class DemoError(Exception):
    """The mission could not be run to its end."""


def note_signals() -> list[int]:
    """Return a list that receives each signal that asks this process to end."""
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda received, _frame: signals.append(received))
    return signals


def supervise(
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

    def spin(*, until: Callable[[], bool]) -> None:
        while not (signals or until()):
            executor.spin_once(timeout_sec=0.1)
            check()

    try:
        spin(until=_Deadline(supervisor, options).is_reached)
        if signals:
            return 128 + signals[0]
        status = _report(supervisor, options)
        if options.is_watched:
            show("The fleet takes further targets. Press Ctrl-C to end.")
            spin(until=lambda: False)
        return status
    finally:
        supervisor.destroy_node()
        rclpy.try_shutdown()


class _Deadline:
    def __init__(self, supervisor: Supervisor, options: DemoOptions) -> None:
        self._supervisor = supervisor
        self._options = options
        self._clock = 0.0
        self._news_at = time.monotonic()

    def is_reached(self) -> bool:
        supervisor, now = self._supervisor, self._supervisor.referee.now
        front = supervisor.first_front
        if front and now > self._clock:
            self._clock, self._news_at = now, time.monotonic()
        # Whoever has a window may pause the simulation, or keep the fleet busy.
        if not self._options.is_watched:
            if time.monotonic() - self._news_at > MOST_SECONDS_WITHOUT_NEWS:
                raise DemoError(f"for {MOST_SECONDS_WITHOUT_NEWS} s, {self._what_is_missing()}")
            if front and now > supervisor.began + 2 * front.pick().total + _OVERTIME:
                return True
        return supervisor.is_over or not self._options.problem.tasks

    def _what_is_missing(self) -> str:
        supervisor = self._supervisor
        if unseen := [name for name, seen in supervisor.referee.sightings.items() if not seen]:
            return f"nothing has come on {unseen[0]}/{self._options.truth_topic}"
        if supervisor.first_front:
            return "the simulation has stood still"
        return "no plan was made: the allocator's log says what it waits for"


def _report(supervisor: Supervisor, options: DemoOptions) -> int:
    verdict, front = supervisor.verdict(), supervisor.first_front
    if verdict is None or front is None:
        show("No targets were sent.")
        return 0
    tasks = supervisor.status.tasks
    reasons = {t.id: f"{t.state}: {t.reason}".rstrip(": ") for t in tasks if t.state != t.DONE}
    show("\n".join(["", *report_lines(verdict, reasons)]))
    if supervisor.stopped_at is not None:
        show(
            f"{options.stop_robot} stopped after {supervisor.stopped_at - supervisor.began:.1f} s."
        )
    elif options.stop_robot:
        show(
            f"{options.stop_robot} was not stopped: at work, it was never clear of walls and goals."
        )
    referee = supervisor.referee
    if options.picture:
        tracks = {robot: referee.track(robot) for robot in referee.sightings}
        path = Path(options.picture).expanduser()
        save_plot(path, options.problem, front, tracks=tracks, driven=driven_allocation(verdict))
        show(f"Picture: {printable(options.picture)}")
    if options.animation:
        stopped = (
            {} if supervisor.stopped_at is None else {options.stop_robot: supervisor.stopped_at}
        )
        path = Path(options.animation).expanduser()
        save_animation(path, options.problem, verdict, referee, supervisor.done, stopped)
        show(f"Animation: {printable(options.animation)}")
    return int(bool(verdict.missed) or verdict.has_contact)


def main() -> int:
    signals = note_signals()
    try:
        options = DemoOptions.from_texts(dict(word.partition("=")[::2] for word in sys.argv[1:]))
        return supervise(options, signals, in_gazebo=True)
    except (InputError, DemoError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    finally:
        ignore_signals_to_end()


if __name__ == "__main__":
    sys.exit(main())
