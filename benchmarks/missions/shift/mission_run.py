"""A shift under the real mission and followers."""

import math
import tempfile
import time
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks.common import memory_disk, resident_megabytes
from benchmarks.missions import warehouse
from benchmarks.missions.shift.workload import Shift, ShiftResult, Workload
from benchmarks.missions.warehouse_simulation import WarehouseSimulation
from cmrta_ros.mission import Settings, commands
from cmrta_ros.protocol import Job

_MEMORY_SAMPLES = 8


@dataclass(frozen=True)
class MissionRun:
    """A result, and what it took to compute.

    Attributes:
        megabytes: The resident memory of the process after each eighth of the shift.
        search_seconds, seconds: Processor time, of the searches and of the whole run.
    """

    result: ShiftResult
    megabytes: list[float]
    searches: int
    search_seconds: float
    seconds: float


def run_mission(shift: Shift, settings: Settings, *, by_clock: bool = False) -> MissionRun:
    """Run the shift with a state file. A delivery counts when the robot has really made it."""
    began, workload, megabytes = time.process_time(), Workload(shift), []
    with tempfile.TemporaryDirectory(dir=memory_disk()) as folder:
        simulation = WarehouseSimulation(
            settings, warehouse.initial_ranges(shift.seed), state_file=Path(folder) / "mission.db"
        )
        with closing(simulation.allocator) as allocator:
            allocator.by_clock = by_clock
            for sample in range(1, _MEMORY_SAMPLES + 1):
                while simulation.now < shift.seconds * sample / _MEMORY_SAMPLES:
                    _step(simulation, workload)
                megabytes.append(resident_megabytes())
    result = replace(
        workload.finish(),
        distance=math.fsum(robot.distance for robot in simulation.robots),
        charges=sum(robot.charges for robot in simulation.robots),
        least_range=min(robot.battery.least_range for robot in simulation.robots),
    )
    seconds = time.process_time() - began
    return MissionRun(result, megabytes, allocator.searches, allocator.processor_seconds, seconds)


def _step(simulation: WarehouseSimulation, workload: Workload) -> None:
    while workload.next_release <= simulation.now:
        simulation.allocator.submit(commands.SubmitTasks(list(map(Job, workload.release()))))
    simulation.step()
    for robot in simulation.robots:
        # Emptying the list keeps the benchmark's own memory flat.
        while robot.completed:
            stop, done_at = robot.completed.pop()
            if stop.kind == "dropoff":
                workload.deliver(stop.task_id, done_at)
