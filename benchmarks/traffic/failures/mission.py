"""Running one mission, and recording the space that its dead robot was granted."""

import tempfile
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from benchmarks.common import memory_disk
from benchmarks.traffic.failures.scenarios import FailureCase
from cmrta_ros.common.alerts import LogMessage
from cmrta_ros.mission import events
from cmrta_ros.model import Point
from cmrta_ros.protocol import Grant
from cmrta_ros.sim.headless import SimulationProgress, SimulationResult
from cmrta_ros.sim.headless.scenario_simulation import ScenarioSimulation

# A mission that has not ended by then is stopped, and counts as a deadlock.
MAX_SECONDS = 1200.0
# Steps a second. Half the usual rate takes less time, and robots keep less well to their paths.
_RATE = 10.0


class MissionRun(NamedTuple):
    """What came of a mission, and the points of the last grant that was sent to the dead robot."""

    result: SimulationResult
    held: tuple[Point, ...]


def run_mission(
    case: FailureCase, seed: int, log: Callable[[str], object] = lambda _: None
) -> MissionRun:
    """Run a case to its end. `log` takes each line of the allocator's log."""
    held: tuple[Point, ...] = ()

    def observe(event: events.Event) -> None:
        nonlocal held
        record(event)
        if isinstance(event, Grant) and event.robot == case.dead and event.points:
            held = event.points
        elif isinstance(event, LogMessage):
            log(f"{simulation.now:7.2f} {event.level}: {event.text}")

    def stop_if_late(progress: SimulationProgress) -> None:
        if progress.time >= MAX_SECONDS:
            simulation.interrupt()

    with tempfile.TemporaryDirectory(dir=memory_disk()) as folder:
        state_file = Path(folder) / "mission.db"
        simulation = ScenarioSimulation(case.scenario, seed=seed, state_file=state_file, rate=_RATE)
        record, simulation.allocator.on_event = simulation.allocator.on_event, observe
        with closing(simulation):
            return MissionRun(simulation.run_to_end(stop_if_late), held)
