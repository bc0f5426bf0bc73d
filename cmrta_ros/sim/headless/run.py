"""The entry point of the headless simulator."""

import signal
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from cmrta_ros.sim.headless.result import SimulationProgress, SimulationResult
from cmrta_ros.sim.headless.scenario import Scenario
from cmrta_ros.sim.headless.scenario_simulation import ScenarioSimulation


def simulate(
    scenario: Scenario,
    *,
    seed: int = 0,
    state_file: Path | None = None,
    on_progress: Callable[[SimulationProgress], object] | None = None,
) -> SimulationResult:
    """Drive a scenario with the nodes' own mission, follower and direct driver.

    Ctrl-C ends the run, and the result so far is returned.

    Args:
        seed: Decides the searches and which messages are lost. One seed gives one result.
        state_file: Where the allocator stores its mission. One that is stored there is continued.
            By default a restart goes through a temporary file.
        on_progress: Called after each simulated second.

    Raises:
        InputError: If a robot cannot start where it is, or the state file cannot be used.
    """
    with ExitStack() as stack:
        if state_file is None and any(fault.kind == "restart" for fault in scenario.faults):
            state_file = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "mission.db"
        simulation = ScenarioSimulation(scenario, seed=seed, state_file=state_file)
        with closing(simulation), _on_interrupt(simulation.interrupt):
            return simulation.run_to_end(on_progress)


@contextmanager
def _on_interrupt(handle: Callable[[], object]) -> Iterator[None]:
    """Have Ctrl-C call `handle`, since an exception could leave a step half done."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, lambda _number, _frame: handle())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
