"""Seeded missions in which everything goes wrong, each held to the promises of docs/missions.md."""

import argparse
import math
import random
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from tqdm import tqdm

from benchmarks.common import machine, markdown_table
from benchmarks.missions.faulty_robot import FaultyRobot
from benchmarks.missions.referee import BrokenPromiseError, Referee, require
from benchmarks.missions.world import World
from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.mission import Settings, commands
from cmrta_ros.mission.legs import nearest_free
from cmrta_ros.model import Metric, Pose, StraightLines, Task
from cmrta_ros.protocol import Job, Outcome, RobotProfile, Stop

SETTINGS = Settings(
    iterations=1,
    threads=1,
    particles=1,
    front_size=3,
    robot_timeout=4.0,
    retry_delay=1.0,
    startup_wait=1.0,
    history_size=4,
    max_overtakes=2,
)
FLOOR_METRES = 10.0
TROUBLED_SECONDS = 14.0
MOST_SECONDS = 600.0
_CELL_METRES = 0.25
_CALM_SECONDS = 5.0
# Commits are frequent, and a disk would make them most of the run time.
_MEMORY_DISK = Path("/dev/shm")


class Ordeal:
    """One mission. The first robot can do every task and never dies, so the mission can end.

    Attributes:
        most_range_used: The largest share of its range that a robot drove.
    """

    def __init__(self, seed: int, state_file: Path) -> None:
        settings = replace(SETTINGS, seed=seed, return_to_start=seed % 2 == 0)
        has_map = seed % 4 < 2
        metric = self._metric = _walled_floor(random.Random(seed)) if has_map else StraightLines()
        world = World(settings, seed=seed, step_seconds=0.5, state_file=state_file, metric=metric)
        self._world = world
        chance = self._chance = world.chance
        self._referee = Referee(world)
        self._events: list[tuple[float, Callable[[], object]]] = []
        self._jobs: dict[str, Job] = {}
        self._targets = [self._place() for _ in range(chance.randrange(3))]
        self._dies_next_step = False
        self._robots: list[FaultyRobot] = []
        self._limits: dict[str, RobotProfile] = {}
        self._busy_at = world.now
        self.most_range_used = 0.0
        self.counts: Counter[str] = Counter({"missions on a map": has_map})
        world.search_steps = chance.randrange(3)
        world.network.loss = chance.choice([0, 0.1, 0.3])
        world.network.repeats = chance.choice([0, 0.3])
        world.network.most_delay = chance.choice([0, 1, 3])
        for number in range(chance.randint(2, 4)):
            self._add_robot(f"r{number}", can_do_all=number == 0)
        for _ in range(chance.randint(3, 7)):
            self._add_task()
        troubles = [
            self._add_task,
            self._change_task,
            self._cancel_task,
            self._kill_robot,
            self._restart_follower,
            self._cut_off,
            self._cut_off,
            self._excuse,
            self._restart_allocator,
            self._restart_allocator,
            self._pause,
            self._reset_clock,
            self._step_clock,
            self._jump_pose,
            self._jump_pose,
            self._sicken,
            self._sicken,
        ]
        for trouble in chance.choices(troubles, k=chance.randint(3, 8)):
            self._after(chance.uniform(0, TROUBLED_SECONDS), trouble)
        self._after(TROUBLED_SECONDS + 1, self._end_patrols)

    def run(self) -> Counter[str]:
        world = self._world
        self._publish()
        while not self._has_ended():
            require(world.now < MOST_SECONDS, "the mission did not end")
            due = [event for event in self._events if event[0] <= world.now]
            self._events = [event for event in self._events if event[0] > world.now]
            for _, happen in due:
                happen()
            world.step(die_before_saving=self._dies_next_step)
            self._dies_next_step = False
            self._referee.look()
        self.counts += self._referee.conclude()
        for robot in self._robots:
            used = self._referee.check_robot(robot, self._limits[robot.name])
            self.most_range_used = max(self.most_range_used, used)
            self.counts["robots that drove over 90% of their range"] += used > 0.9
            self.counts["robots filled"] += robot.carried == self._limits[robot.name].capacity
        world.mission.close()
        return self.counts

    def _has_ended(self) -> bool:
        world = self._world
        followers = [robot.follower for robot in self._robots if robot.is_alive]
        is_busy = any(each.reports or each.activity != "idle" for each in followers)
        members = [world.mission.view().robots.get(r.name) for r in self._robots if r.is_alive]
        is_busy |= any(not m or m.stops or m.presence != "present" for m in members)
        if is_busy or self._events or world.mission.view().open_tasks:
            self._busy_at = world.now
        return world.now - self._busy_at > _CALM_SECONDS

    def _after(self, seconds: float, happen: Callable[[], object]) -> None:
        self._events.append((self._world.now + seconds, happen))

    def _command(self, give: Callable[[], object]) -> None:
        """An operator whose allocator is down tries again."""
        if self._world.is_up and not self._dies_next_step:
            give()
            self._world.commit()
        else:
            self._after(0.1, partial(self._command, give))

    def _place(self) -> Pose:
        while True:
            point = self._chance.uniform(0, FLOOR_METRES), self._chance.uniform(0, FLOOR_METRES)
            if nearest_free(self._metric, point) == point and not self._metric.why_blocked(point):
                return Pose(*point)

    def _robot(self) -> FaultyRobot:
        return self._chance.choice(self._robots)

    def _add_robot(self, name: str, *, can_do_all: bool) -> None:
        chance = self._chance
        arm = frozenset(["arm"]) if can_do_all or chance.random() < 0.5 else None
        profile = RobotProfile(speed=chance.uniform(1, 3), capabilities=arm)
        robot = FaultyRobot(name, self._place(), chance, profile, self._metric)
        robot.mishap, robot.noise = self._mishap, chance.choice([0, 0.02, 0.05])
        self.counts["robots with noisy poses"] += robot.noise > 0
        limits = RobotProfile(
            range=chance.uniform(10, 40) if chance.random() < 0.7 else None,
            capacity=chance.randint(1, 4) if chance.random() < 0.5 else None,
        )
        self._limits[name] = RobotProfile() if can_do_all else limits
        self._world.configure_robot(name, self._limits[name])
        self._world.robots[name] = robot
        self._robots.append(robot)
        if isinstance(self._metric, MapMetric) and chance.random() < 0.2:
            self.counts["wrong first poses"] += 1
            robot.offset = (-2 * FLOOR_METRES, 0.0)
            self._after(chance.uniform(0, 5), partial(self._localize, robot))

    def _publish(self) -> None:
        """Send everything again, as a latched publisher does."""

        def publish() -> None:
            self._world.mission.apply(commands.SubmitTasks(list(self._jobs.values())))
            self._world.mission.apply(commands.SetTargets(self._targets))
            self._referee.accepted.update(self._jobs)

        self._command(publish)

    def _mishap(self, stop: Stop) -> Outcome | None:
        draw = self._chance.random()
        if draw > 0.15:
            return None
        self.counts["failed goals" if draw > 0.03 else "hand-backs"] += 1
        self._referee.failed_goals[stop.task_id] += draw > 0.03
        return Outcome("failed" if draw > 0.03 else "handed_back", "blocked")

    def _add_task(self) -> None:
        chance, name = self._chance, f"t{len(self._jobs)}"
        task = Task(
            name,
            *self._place().position,
            service_time=chance.choice([0, 0, 1, 3]),
            load=chance.choice([0, 1, 1, 2]),
            requires=["arm"] if chance.random() < 0.2 else [],
        )
        self._jobs[name] = Job(task, repeat_after=2.0 if chance.random() < 0.1 else 0.0)
        if self._world.now > 1:
            self._publish()

    def _change_task(self) -> None:
        name = self._chance.choice(list(self._jobs))
        job = self._jobs[name]
        x = self._chance.choice([job.task.x, self._place().x])
        self._jobs[name] = Job(replace(job.task, x=x), revision=job.revision + 1)
        self._publish()

    def _cancel_task(self) -> None:
        name = self._chance.choice(list(self._jobs))
        self._command(lambda: self._world.mission.apply(commands.CancelTasks([name])))

    def _end_patrols(self) -> None:
        patrols = [name for name, job in self._jobs.items() if job.repeat_after]
        self._publish()
        self._command(lambda: self._world.mission.apply(commands.CancelTasks(patrols)))

    def _kill_robot(self) -> None:
        robot = self._chance.choice(self._robots[1:])
        self.counts["dead robots"] += robot.is_alive
        robot.is_alive = False
        self._note_forgetful(robot)

    def _restart_follower(self) -> None:
        self.counts["follower restarts"] += 1
        robot = self._robot()
        robot.restart()
        self._note_forgetful(robot)

    def _note_forgetful(self, robot: FaultyRobot) -> None:
        self._referee.cut_off.add(robot.name)
        self._referee.forgetful.add(robot.name)

    def _cut_off(self) -> None:
        self.counts["network cuts"] += 1
        name, network = self._robot().name, self._world.network
        seconds = self._chance.uniform(1, 10)
        both = [network.muted, network.deafened]
        for cut in self._chance.choice([both, both, both[:1], both[1:]]):
            cut.add(name)
            self._after(seconds, partial(cut.discard, name))

    def _excuse(self) -> None:
        robot = self._robot()
        robot.follower.unavailable_reason = "charging"
        self._after(
            self._chance.uniform(1, 6), lambda: setattr(robot.follower, "unavailable_reason", "")
        )

    def _restart_allocator(self) -> None:
        def start() -> None:
            self._world.start_allocator()
            self._referee.look()
            self._publish()

        def kill() -> None:
            self.counts["allocator kills"] += 1
            self._dies_next_step = True
            self._after(self._chance.uniform(0.6, 6), start)

        self._command(kill)

    def _pause(self) -> None:
        def pause() -> None:
            self._world.mission.apply(commands.SetPaused(True))
            self._after(
                2,
                lambda: self._command(lambda: self._world.mission.apply(commands.SetPaused(False))),
            )

        self._command(pause)

    def _reset_clock(self) -> None:
        self._world.clock_offset = 0.5 - self._world.now

    def _step_clock(self) -> None:
        self.counts["clock steps"] += 1
        self._world.clock_offset += 3600

    def _jump_pose(self) -> None:
        self.counts["pose jumps"] += 1
        robot, chance = self._robot(), self._chance
        member = self._world.mission.view().robots.get(robot.name)
        if not (self._world.is_up and member and member.has_set_off):
            self._referee.misplaced.add(robot.name)
        metres, angle = chance.choice([5, 60]), chance.uniform(0, math.tau)
        robot.offset = (metres * math.cos(angle), metres * math.sin(angle))
        self._after(chance.uniform(0.1, 3), partial(self._localize, robot))

    def _localize(self, robot: FaultyRobot) -> None:
        robot.offset = (0.0, 0.0)

    def _sicken(self) -> None:
        self.counts["sick robots"] += 1
        robot, seconds = self._robot(), self._chance.uniform(1, 10)
        if self._chance.random() < 0.5:
            robot.offset = None
            self._after(seconds, partial(self._localize, robot))
        else:
            robot.drive_fault = "its drive has failed"
            self._after(seconds, partial(setattr, robot, "drive_fault", ""))


def _walled_floor(chance: random.Random) -> Metric:
    """Return a floor with two walls across it, each with a door somewhere."""
    size = round(FLOOR_METRES / _CELL_METRES)
    cells = np.zeros((size, size), dtype=np.int8)
    for column in (size // 3, 2 * size // 3):
        door = chance.randrange(size - 6)
        cells[:door, column] = cells[door + 6 :, column] = 100
    return MapMetric(OccupancyMap(cells, _CELL_METRES), robot_radius=0.2)


def run_missions(seeds: range) -> tuple[Counter[str], float]:
    """Return what happened in all, and the largest share of its range that a robot drove.

    Raises BrokenPromiseError, naming the seed.
    """
    counts: Counter[str] = Counter()
    most_range_used = 0.0
    with tempfile.TemporaryDirectory(dir=_MEMORY_DISK if _MEMORY_DISK.is_dir() else None) as folder:
        for seed in tqdm(seeds, disable=None, unit="mission"):
            state_file = Path(folder) / "mission.db"
            ordeal = Ordeal(seed, state_file)
            try:
                counts += ordeal.run()
            except BrokenPromiseError as error:
                raise BrokenPromiseError(f"seed {seed}: {error}") from None
            most_range_used = max(most_range_used, ordeal.most_range_used)
            state_file.unlink()
    return counts, most_range_used


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="200 missions, not 2,000")
    parser.add_argument("--seeds", type=int, nargs=2, default=(0, 2_000), metavar=("FROM", "TO"))
    arguments = parser.parse_args()
    seeds = range(200) if arguments.quick else range(*arguments.seeds)
    began = time.process_time()
    counts, most_range_used = run_missions(seeds)
    print(f"{len(seeds):,} missions kept every promise, in {time.process_time() - began:.0f} s")
    print(f"of processor time on {machine()}.")
    print(f"No robot drove more than {most_range_used:.1%} of its range.\n")
    rows = [(name, f"{count:,}") for name, count in counts.most_common()]
    print(markdown_table(["What happened", "Times"], rows))


if __name__ == "__main__":
    main()
