"""One seeded mission in which everything goes wrong."""

import math
import random
from collections import Counter
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.missions.faulty_robot import FaultyRobot
from benchmarks.missions.point_simulation import PointSimulation
from benchmarks.missions.referee import PromiseReferee, require
from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.mission import Mission, MissionView, Settings, commands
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
# Faults begin within this many seconds of the start.
FAULT_SECONDS = 14.0
MAX_SECONDS = 600.0
_RATE = 2.0
_CELL_METRES = 0.25
_CELLS = round(FLOOR_METRES / _CELL_METRES)
_DOOR_CELLS = 6
_IDLE_SECONDS = 5.0


class FailureMission:
    """The first robot can do every task and never dies, so the mission can end.

    Attributes:
        counts: How often each kind of thing has happened.
        max_range_used: The largest share of its range that a robot drove.
    """

    def __init__(self, seed: int, state_file: Path) -> None:
        settings = replace(SETTINGS, seed=seed, return_to_start=seed % 2 == 0)
        has_map = seed % 4 < 2
        self._metric = _walled_floor(random.Random(seed)) if has_map else StraightLines()
        self._state_file = state_file
        self._simulation = PointSimulation(
            settings, seed=seed, rate=_RATE, state_file=state_file, metric=self._metric
        )
        self._allocator = self._simulation.allocator
        rng = self._rng = self._simulation.rng
        self._referee = PromiseReferee(self._simulation)
        self._jobs: dict[str, Job] = {}
        self._targets = [self._free_pose() for _ in range(rng.randrange(3))]
        self._robots: list[FaultyRobot] = []
        self._limits: dict[str, RobotProfile] = {}
        self.max_range_used = 0.0
        self.counts: Counter[str] = Counter({"missions on a map": has_map})
        self._allocator.search_delay = rng.randrange(3) / _RATE
        network = self._simulation.network
        network.loss = rng.choice([0, 0.1, 0.3])
        network.duplication = rng.choice([0, 0.3])
        network.max_jitter = rng.choice([0, 1, 3])
        for number in range(rng.randint(2, 4)):
            self._add_robot(f"r{number}", can_do_all=number == 0)
        for _ in range(rng.randint(3, 7)):
            self._draw_task()
        self._schedule_faults()

    def run(self) -> None:
        """Run it to its end. Raises BrokenPromiseError."""
        simulation, busy_at = self._simulation, 0.0
        with closing(self._allocator):
            self._publish()
            while simulation.now - busy_at <= _IDLE_SECONDS:
                require(simulation.now < MAX_SECONDS, "the mission did not end")
                simulation.step()
                view = self._referee.check_step()
                if view is None or self._is_busy(view):
                    busy_at = simulation.now
            self._check_robots(simulation.mission.view())
        with_all_tasks = replace(SETTINGS, history_size=len(self._referee.accepted))
        with closing(Mission(with_all_tasks, state_file=self._state_file)) as stored:
            self.counts += self._referee.check_tasks(stored.view())

    def _is_busy(self, view: MissionView) -> bool:
        if self._simulation.has_scheduled_actions or view.open_tasks:
            return True
        for robot in (robot for robot in self._robots if robot.is_alive):
            known, follower = view.robots[robot.name], robot.follower
            if follower.reports or follower.activity != "idle":
                return True
            if known.stops or not known.is_present:
                return True
        return False

    def _check_robots(self, view: MissionView) -> None:
        for robot in self._robots:
            used = self._referee.check_robot(robot, self._limits[robot.name], view)
            self.max_range_used = max(self.max_range_used, used)
            self.counts["robots that drove over 90% of their range"] += used > 0.9
            self.counts["robots filled"] += robot.cargo.load == self._limits[robot.name].capacity

    def _schedule_faults(self) -> None:
        weights = {
            self._add_task: 1,
            self._change_task: 1,
            self._cancel_task: 1,
            self._kill_robot: 1,
            self._restart_follower: 1,
            self._cut_network: 2,
            self._make_unavailable: 1,
            self._restart_allocator: 2,
            self._pause: 1,
            self._reset_clock: 1,
            self._step_clock: 1,
            self._jump_pose: 2,
            self._break_hardware: 2,
        }
        rng = self._rng
        for fault in rng.choices(list(weights), list(weights.values()), k=rng.randint(3, 8)):
            self._after(rng.uniform(0, FAULT_SECONDS), fault)
        self._after(FAULT_SECONDS + 1, self._end_patrols)

    def _after(self, seconds: float, action: Callable[[], object]) -> None:
        self._simulation.schedule(self._simulation.now + seconds, action)

    def _when_running(self, action: Callable[[], object]) -> None:
        """Do what needs the allocator, and try again while that is down, as an operator would."""
        if self._allocator.is_running and not self._allocator.dies_in_next_turn:
            action()
        else:
            self._after(0.1, partial(self._when_running, action))

    def _call(self, command: commands.Command) -> None:
        self._when_running(partial(self._simulation.call, command))

    def _free_pose(self) -> Pose:
        metric = self._metric
        while True:
            point = self._rng.uniform(0, FLOOR_METRES), self._rng.uniform(0, FLOOR_METRES)
            is_free = not isinstance(metric, MapMetric) or metric.nearest_free(point) == point
            if is_free and not metric.why_blocked(point):
                return Pose(*point)

    def _add_robot(self, name: str, *, can_do_all: bool) -> None:
        rng = self._rng
        arm = frozenset(["arm"]) if can_do_all or rng.random() < 0.5 else None
        profile = RobotProfile(speed=rng.uniform(1, 3), capabilities=arm)
        robot = FaultyRobot(name, self._free_pose(), rng, profile, self._metric)
        robot.on_arrival, robot.noise = self._spoil_arrival, rng.choice([0, 0.02, 0.05])
        self.counts["robots with noisy poses"] += robot.noise > 0
        limits = RobotProfile(
            range=rng.uniform(10, 40) if rng.random() < 0.7 else None,
            capacity=rng.randint(1, 4) if rng.random() < 0.5 else None,
        )
        self._limits[name] = RobotProfile() if can_do_all else limits
        self._simulation.configure_robot(name, self._limits[name])
        self._simulation.add(robot)
        self._robots.append(robot)
        if isinstance(self._metric, MapMetric) and rng.random() < 0.2:
            self.counts["wrong first poses"] += 1
            robot.offset = (-2 * FLOOR_METRES, 0.0)
            self._after(rng.uniform(0, 5), partial(self._localize, robot))

    def _draw_task(self) -> None:
        rng, name = self._rng, f"t{len(self._jobs)}"
        task = Task(
            name,
            *self._free_pose().position,
            service_time=rng.choice([0, 0, 1, 3]),
            load=rng.choice([0, 1, 1, 2]),
            requires=["arm"] if rng.random() < 0.2 else [],
        )
        self._jobs[name] = Job(task, repeat_after=2.0 if rng.random() < 0.1 else 0.0)

    def _publish(self) -> None:
        """Send everything again, as a latched publisher does."""

        def publish() -> None:
            self._simulation.mission.apply(commands.SubmitTasks(list(self._jobs.values())))
            self._simulation.call(commands.SetTargets(self._targets))
            self._referee.accepted.update(self._jobs)

        self._when_running(publish)

    def _spoil_arrival(self, stop: Stop) -> Outcome | None:
        draw = self._rng.random()
        if draw > 0.15:
            return None
        self.counts["failed goals" if draw > 0.03 else "hand-backs"] += 1
        self._referee.failed_goals[stop.task_id] += draw > 0.03
        return Outcome("failed" if draw > 0.03 else "handed_back", "blocked")

    def _add_task(self) -> None:
        self._draw_task()
        self._publish()

    def _change_task(self) -> None:
        name = self._rng.choice(list(self._jobs))
        job = self._jobs[name]
        x = self._rng.choice([job.task.x, self._free_pose().x])
        self._jobs[name] = Job(replace(job.task, x=x), revision=job.revision + 1)
        self._publish()

    def _cancel_task(self) -> None:
        self._call(commands.CancelTasks([self._rng.choice(list(self._jobs))]))

    def _end_patrols(self) -> None:
        self._publish()
        self._call(commands.CancelTasks([t for t, job in self._jobs.items() if job.repeat_after]))

    def _kill_robot(self) -> None:
        robot = self._rng.choice(self._robots[1:])
        self.counts["dead robots"] += robot.is_alive
        robot.is_alive = False
        self._note_dead_follower(robot)

    def _restart_follower(self) -> None:
        self.counts["follower restarts"] += 1
        robot = self._rng.choice(self._robots)
        robot.restart()
        self._note_dead_follower(robot)

    def _note_dead_follower(self, robot: FaultyRobot) -> None:
        self._referee.cut_off.add(robot.name)
        self._referee.restarted.add(robot.name)

    def _cut_network(self) -> None:
        self.counts["network cuts"] += 1
        name, network = self._rng.choice(self._robots).name, self._simulation.network
        seconds = self._rng.uniform(1, 10)
        both = [network.cannot_send, network.cannot_receive]
        for cut in self._rng.choice([both, both, both[:1], both[1:]]):
            cut.add(name)
            self._after(seconds, partial(cut.discard, name))

    def _make_unavailable(self) -> None:
        robot = self._rng.choice(self._robots)
        robot.follower.unavailable_reason = "charging"
        self._after(
            self._rng.uniform(1, 6), lambda: setattr(robot.follower, "unavailable_reason", "")
        )

    def _restart_allocator(self) -> None:
        def start() -> None:
            self._allocator.start()
            self._referee.check_step()
            self._publish()

        def kill() -> None:
            self.counts["allocator kills"] += 1
            self._allocator.dies_in_next_turn = True
            self._after(self._rng.uniform(0.6, 6), start)

        self._when_running(kill)

    def _pause(self) -> None:
        def pause() -> None:
            self._call(commands.SetPaused(True))
            self._after(2, partial(self._call, commands.SetPaused(False)))

        self._when_running(pause)

    def _reset_clock(self) -> None:
        self._allocator.clock_offset = 0.5 - self._simulation.now

    def _step_clock(self) -> None:
        self.counts["clock steps"] += 1
        self._allocator.clock_offset += 3600

    def _jump_pose(self) -> None:
        self.counts["pose jumps"] += 1
        robot, rng, allocator = self._rng.choice(self._robots), self._rng, self._allocator
        if not (allocator.is_running and allocator.mission.view().robots[robot.name].has_set_off):
            self._referee.misplaced.add(robot.name)
        metres, angle = rng.choice([5, 60]), rng.uniform(0, math.tau)
        robot.offset = (metres * math.cos(angle), metres * math.sin(angle))
        self._after(rng.uniform(0.1, 3), partial(self._localize, robot))

    def _localize(self, robot: FaultyRobot) -> None:
        robot.offset = (0.0, 0.0)

    def _break_hardware(self) -> None:
        self.counts["hardware faults"] += 1
        robot, seconds = self._rng.choice(self._robots), self._rng.uniform(1, 10)
        if self._rng.random() < 0.5:
            robot.offset = None
            self._after(seconds, partial(self._localize, robot))
        else:
            robot.drive_fault = "its drive has failed"
            self._after(seconds, partial(setattr, robot, "drive_fault", ""))


def _walled_floor(rng: random.Random) -> Metric:
    """Return a floor with two walls across it, each with a door somewhere."""
    cells = np.zeros((_CELLS, _CELLS), dtype=np.int8)
    for column in (_CELLS // 3, 2 * _CELLS // 3):
        door = rng.randrange(_CELLS - _DOOR_CELLS)
        cells[:door, column] = cells[door + _DOOR_CELLS :, column] = 100
    return MapMetric(OccupancyMap(cells, _CELL_METRES), robot_radius=0.2)
