"""Seeded missions in which everything goes wrong, each held to the promises of docs/missions.md."""

import argparse
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from tqdm import tqdm

from benchmarks.common import machine, markdown_table
from benchmarks.missions.referee import BrokenPromiseError, Referee, require
from benchmarks.missions.robot import PointRobot
from benchmarks.missions.world import World
from cmrta_ros.following import Outcome, Stop
from cmrta_ros.mission.record import Job
from cmrta_ros.mission.settings import Settings, Traits
from cmrta_ros.model import Pose, Task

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
# Commits are frequent, and a disk would make them most of the run time.
_MEMORY_DISK = Path("/dev/shm")


class Ordeal:
    """One mission. The first robot can do every task and never dies, so the mission can end."""

    def __init__(self, seed: int, state_file: Path) -> None:
        settings = replace(SETTINGS, seed=seed, return_to_start=seed % 2 == 0)
        world = self._world = World(settings, seed=seed, step_seconds=0.5, state_file=state_file)
        chance = self._chance = world.chance
        self._referee = Referee(world)
        self._events: list[tuple[float, Callable[[], object]]] = []
        self._jobs: dict[str, Job] = {}
        self._targets = [self._place() for _ in range(chance.randrange(3))]
        self._dies_next_step = False
        self.counts: Counter[str] = Counter()
        world.search_steps = chance.randrange(3)
        world.network.loss = chance.choice([0, 0.1, 0.3])
        world.network.repeats = chance.choice([0, 0.3])
        world.network.most_delay = chance.choice([0, 1, 3])
        for number in range(chance.randint(2, 4)):
            arm = frozenset(["arm"]) if number == 0 or chance.random() < 0.5 else None
            traits = Traits(speed=chance.uniform(1, 3), capabilities=arm)
            robot = world.add_robot(f"r{number}", *self._place().position, traits)
            robot.mishap = self._mishap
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
        ]
        for trouble in chance.choices(troubles, k=chance.randint(2, 6)):
            self._after(chance.uniform(0, TROUBLED_SECONDS), trouble)
        self._after(TROUBLED_SECONDS + 1, self._end_patrols)

    def run(self) -> Counter[str]:
        world = self._world
        self._publish()
        while self._events or not self._has_ended():
            require(world.now < MOST_SECONDS, "the mission did not end")
            due = [event for event in self._events if event[0] <= world.now]
            self._events = [event for event in self._events if event[0] > world.now]
            for _, happen in due:
                happen()
            world.step(die_before_saving=self._dies_next_step)
            self._dies_next_step = False
            self._referee.look()
        self.counts += self._referee.conclude()
        world.mission.close()
        return self.counts

    def _has_ended(self) -> bool:
        alive = [robot for robot in self._world.robots.values() if robot.is_alive]
        is_at_rest = not any(r.follower.status.reports or r.follower.status.ticket for r in alive)
        return is_at_rest and not self._world.mission.board.open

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
        return Pose(self._chance.uniform(0, FLOOR_METRES), self._chance.uniform(0, FLOOR_METRES))

    def _robot(self) -> PointRobot:
        return self._chance.choice(list(self._world.robots.values()))

    def _publish(self) -> None:
        """Send everything again, as a latched publisher does."""

        def publish() -> None:
            self._world.mission.intake.put(list(self._jobs.values()))
            self._world.mission.intake.set_targets(self._targets)
            self._referee.accepted.update(self._jobs)

        self._command(publish)

    def _mishap(self, _: Stop) -> Outcome | None:
        draw = self._chance.random()
        if draw > 0.15:
            return None
        self.counts["failed goals" if draw > 0.03 else "hand-backs"] += 1
        return Outcome("failed" if draw > 0.03 else "handed_back", "blocked")

    def _add_task(self) -> None:
        chance, name = self._chance, f"t{len(self._jobs)}"
        task = Task(
            name,
            *self._place().position,
            service_time=chance.choice([0, 0, 1, 3]),
            requires=["arm"] if chance.random() < 0.2 else [],
        )
        self._jobs[name] = Job(task, repeat_after=2.0 if chance.random() < 0.1 else 0.0)
        if self._events:
            self._publish()

    def _change_task(self) -> None:
        name = self._chance.choice(list(self._jobs))
        job = self._jobs[name]
        x = self._chance.choice([job.task.x, self._place().x])
        self._jobs[name] = Job(replace(job.task, x=x), revision=job.revision + 1)
        self._publish()

    def _cancel_task(self) -> None:
        name = self._chance.choice(list(self._jobs))
        self._command(lambda: self._world.mission.intake.cancel([name]))

    def _end_patrols(self) -> None:
        patrols = [name for name, job in self._jobs.items() if job.repeat_after]
        self._publish()
        self._command(lambda: self._world.mission.intake.cancel(patrols))

    def _kill_robot(self) -> None:
        robot = self._chance.choice(list(self._world.robots.values())[1:])
        self.counts["dead robots"] += robot.is_alive
        robot.is_alive = False
        self._note_forgetful(robot)

    def _restart_follower(self) -> None:
        self.counts["follower restarts"] += 1
        robot = self._robot()
        robot.restart()
        self._note_forgetful(robot)

    def _note_forgetful(self, robot: PointRobot) -> None:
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
        robot.follower.excuse = "charging"
        self._after(self._chance.uniform(1, 6), lambda: setattr(robot.follower, "excuse", ""))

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
            self._world.mission.set_paused(True)
            self._after(2, lambda: self._command(lambda: self._world.mission.set_paused(False)))

        self._command(pause)

    def _reset_clock(self) -> None:
        self._world.clock_offset = 0.5 - self._world.now


def run_missions(seeds: range) -> Counter[str]:
    """Return what happened in all. Raises BrokenPromiseError, naming the seed."""
    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory(dir=_MEMORY_DISK if _MEMORY_DISK.is_dir() else None) as folder:
        for seed in tqdm(seeds, disable=None, unit="mission"):
            state_file = Path(folder) / "mission.db"
            try:
                counts += Ordeal(seed, state_file).run()
            except BrokenPromiseError as error:
                raise BrokenPromiseError(f"seed {seed}: {error}") from None
            state_file.unlink()
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="200 missions, not 10,000")
    parser.add_argument("--seeds", type=int, nargs=2, default=(0, 10_000), metavar=("FROM", "TO"))
    arguments = parser.parse_args()
    seeds = range(200) if arguments.quick else range(*arguments.seeds)
    began = time.process_time()
    counts = run_missions(seeds)
    print(f"{len(seeds):,} missions kept every promise, in {time.process_time() - began:.0f} s")
    print(f"of processor time on {machine()}.\n")
    rows = [(name, f"{count:,}") for name, count in counts.most_common()]
    print(markdown_table(["What happened", "Times"], rows))


if __name__ == "__main__":
    main()
