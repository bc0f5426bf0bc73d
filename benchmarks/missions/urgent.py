"""How soon an urgent task is started in a busy patrol, against the soonest that is possible."""

import argparse
import random
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks.common import machine, markdown_table
from benchmarks.missions import warehouse
from benchmarks.missions.warehouse_simulation import WarehouseSimulation
from cmrta_ros.mission import Settings, commands
from cmrta_ros.model import Point, Task
from cmrta_ros.protocol import Job

ROBOTS = 4
PATROL_POINTS = 60
# A round takes longer than the rest between two visits, so no robot is ever out of work.
_REPEAT_AFTER, _MAX_INTERVAL = 60.0, 480.0
_WORK_SECONDS = 10.0
_PAUSE_SECONDS = (20.0, 60.0)
# A task that has not been started by then counts with this wait.
_MAX_WAIT = 1000.0
_PATROLS = 4


class Response(NamedTuple):
    """Seconds from an urgent task's release to the start of its work, and the least possible."""

    wait: float
    soonest: float

    @property
    def is_prompt(self) -> bool:
        return self.wait <= 1.1 * self.soonest + 2.0


def run_patrol(seed: int, cases: int) -> list[Response]:
    """Send urgent tasks into one patrol, each a while after the one before is done."""
    rng, responses = random.Random(seed), []
    simulation = WarehouseSimulation(Settings(), warehouse.initial_ranges(seed)[:ROBOTS])
    patrol = [
        Job(
            Task(f"point-{n}", *place, service_time=_WORK_SECONDS),
            _REPEAT_AFTER,
            max_interval=_MAX_INTERVAL,
        )
        for n, place in enumerate(rng.sample(warehouse.SHELVES, PATROL_POINTS))
    ]
    with closing(simulation.allocator) as allocator:
        allocator.submit(commands.SubmitTasks(patrol))
        for number in range(cases):
            simulation.run(_WORK_SECONDS + rng.uniform(*_PAUSE_SECONDS))
            place = rng.choice(warehouse.SHELVES)
            task = Task(f"urgent-{number}", *place, service_time=_WORK_SECONDS, urgent=True)
            responses.append(_respond(simulation, task))
    return responses


def soonest_arrival(simulation: WarehouseSimulation, place: Point) -> float:
    """Return the seconds in which a robot could end the work under way and be at `place`."""
    points = np.array([place, *(robot.pose.position for robot in simulation.robots)])
    metres = simulation.metric.matrix(points)[1:, 0].tolist()
    return min(
        (robot.follower.work_left or 0.0) + float(way) / robot.speed
        for robot, way in zip(simulation.robots, metres, strict=True)
    )


def _respond(simulation: WarehouseSimulation, task: Task) -> Response:
    released, soonest = simulation.now, soonest_arrival(simulation, task.position)
    followers = [robot.follower for robot in simulation.robots]
    simulation.allocator.submit(commands.SubmitTasks([Job(task)]))
    while simulation.now - released < _MAX_WAIT:
        simulation.step()
        if any(f.activity == "working" and f.stop and f.stop.task_id == task.id for f in followers):
            break
    return Response(simulation.now - released, soonest)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=50, help=f"in each of {_PATROLS} patrols")
    parser.add_argument("--seed", type=int, default=0, help="of the first patrol")
    arguments = parser.parse_args()
    seeds = range(arguments.seed, arguments.seed + _PATROLS)
    with ProcessPoolExecutor() as pool:
        patrols = pool.map(partial(run_patrol, cases=arguments.cases), seeds)
        responses = [response for patrol in patrols for response in patrol]
    prompt = sum(response.is_prompt for response in responses)
    print(f"{prompt} of {len(responses)} urgent tasks ({prompt / len(responses):.1%}) were started")
    print(f"within 10% plus 2 s of the soonest, on {machine()}.\n")
    wait, soonest = np.array(responses).T
    series = {"Soonest possible": soonest, "Wait": wait, "Wait beyond the soonest": wait - soonest}
    rows = [
        (name, *(f"{value:.1f}" for value in np.percentile(seconds, [50, 95, 100])))
        for name, seconds in series.items()
    ]
    print(markdown_table(["Seconds", "Median", "95th percentile", "Worst"], rows))


if __name__ == "__main__":
    main()
