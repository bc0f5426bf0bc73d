"""A scenario on the simulator: its robots, releases and faults, and the record of the run."""

import math
import random
import warnings
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from cmrta_ros.mission import MissionView, Settings, commands
from cmrta_ros.model import InputWarning
from cmrta_ros.protocol import Job
from cmrta_ros.sim.headless.allocator import SimulatedAllocator
from cmrta_ros.sim.headless.disc_robot import DiscRobot, disc_robots
from cmrta_ros.sim.headless.faults import FaultInjector, warn_of_late_faults
from cmrta_ros.sim.headless.network import TIME_TOLERANCE, Network
from cmrta_ros.sim.headless.operator import SimulatedOperator
from cmrta_ros.sim.headless.referee import measure_trace
from cmrta_ros.sim.headless.result import (
    Ending,
    RobotResult,
    SimulationProgress,
    SimulationResult,
)
from cmrta_ros.sim.headless.scenario import MAX_SECONDS, Scenario
from cmrta_ros.sim.headless.simulation import DEFAULT_RATE, Simulation
from cmrta_ros.sim.headless.stopping import StoppingRule
from cmrta_ros.sim.headless.task_log import TaskLog
from cmrta_ros.sim.headless.trace import TraceRecorder
from cmrta_ros.sim.headless.traffic_log import TrafficLog

# Samples of the trace in a second.
_TRACE_RATE = 10


class ScenarioSimulation(Simulation):
    """A scenario at time 0, with its allocator started. Step it or `run_to_end`, then `close` it.

    The arguments and errors are those of `simulate`, but a restart needs a `state_file`. The
    steps a second, `rate`, must be a multiple of 10.
    """

    def __init__(
        self,
        scenario: Scenario,
        *,
        seed: int = 0,
        state_file: Path | None = None,
        rate: float = DEFAULT_RATE,
    ) -> None:
        settings = _settings_of(scenario.with_seed_added(seed))
        rng = random.Random(int(seed))
        self.robots = disc_robots(scenario, rng)
        names = [robot.name for robot in self.robots]
        self._scenario, problem = scenario, scenario.problem
        self._tasks = TaskLog()
        self._traffic = TrafficLog()
        self.allocator = SimulatedAllocator(
            settings,
            rng,
            state_file=state_file,
            configuration=[
                commands.SetMetric(problem.metric),
                commands.ListRobots(names),
                *([commands.SetStations(problem.stations)] if problem.stations else []),
            ],
            on_event=lambda event: self._tasks.record_event(event, self.now),
        )
        network = Network(rng, loss=scenario.message_loss)
        super().__init__(self.allocator, self.robots, network, rate=rate)
        self.fleet.carries_intents = not scenario.is_coordinated
        self._faults = FaultInjector(scenario.faults, self, self.allocator, self.robots)
        self._stopping = StoppingRule(scenario, self, self.robots, self._tasks, self._faults)
        self._is_interrupted = False
        self._schedule_releases()
        SimulatedOperator(self, self.allocator, self.robots).schedule(scenario.commands)
        self._start_allocator(state_file)
        self._recorder = TraceRecorder(names, rate=_TRACE_RATE)
        self._recorder.record(robot.pose for robot in self.robots)

    def step(self) -> None:
        super().step()
        if self.now + TIME_TOLERANCE >= self._recorder.next_time:
            self._recorder.record(robot.pose for robot in self.robots)

    def run_to_end(
        self, on_progress: Callable[[SimulationProgress], object] | None = None
    ) -> SimulationResult:
        """Step until the run ends or is interrupted, and return what came of it."""
        duration = self._scenario.duration
        ending: Ending | None = None
        end = MAX_SECONDS if duration is None else duration
        while not ending and self._recorder.last_time + TIME_TOLERANCE < end:
            self.step()
            if self.now.is_integer():
                if on_progress:
                    on_progress(self._progress())
                ending = self._observe_mission()
            if self._is_interrupted and self.now == self._recorder.last_time:
                ending = "interrupted"
        if ending == "finished" and duration is not None:
            # Nothing will move again, so the rest of the time needs no steps.
            self._recorder.hold_until(duration)
            ending = "duration"
        if ending != "interrupted":
            warn_of_late_faults(self._faults.upcoming, self._recorder.last_time)
        return self._result(ending or ("max_duration" if duration is None else "duration"))

    def interrupt(self) -> None:
        """Have `run_to_end` return at the next sample. A signal handler may call it."""
        self._is_interrupted = True
        self.allocator.stop_search()

    def close(self) -> None:
        self.allocator.close()
        self._recorder.close()

    def _observe_mission(self) -> Ending | None:
        """Record the traffic, and return how the run ends now, if it does."""
        may_end = not self._stopping.is_change_pending
        if not (self.allocator.is_running and (may_end or self._scenario.is_coordinated)):
            return None
        view = self.allocator.mission.view()
        # A command may have turned traffic off.
        self.fleet.carries_intents |= not view.settings.traffic
        self._traffic.record(view, self.now)
        return self._stopping.ending(view) if may_end else None

    def _schedule_releases(self) -> None:
        scenario, batches = self._scenario, defaultdict(list)
        for task in scenario.problem.tasks:
            batches[float(scenario.release.get(task.id, 0.0))].append(scenario.job_of(task))
        for time, jobs in batches.items():
            self.schedule(time, partial(self._release, jobs, time))

    def _release(self, jobs: list[Job], time: float) -> None:
        self.allocator.submit(commands.PreloadTasks(jobs))
        self._tasks.record_release((job.task.id for job in jobs), time)

    def _start_allocator(self, state_file: Path | None) -> None:
        self.allocator.start()
        view = self.allocator.mission.view()
        if view.open_tasks or view.closed_tasks:
            warnings.warn(
                f"{state_file} already holds a mission, which is continued: "
                "its tasks stay as they are, and those that are done are not done again",
                InputWarning,
                stacklevel=4,
            )
            self._tasks.record_restored(view)
            self._restore_loads(view)

    def _restore_loads(self, view: MissionView) -> None:
        cargoes = {robot.name: robot.cargo for robot in self.robots}
        for task in view.open_tasks.values():
            if task.is_on_board and task.carrier in cargoes:
                cargoes[task.carrier].deliveries[task.id] = task.job.task.load

    def _progress(self) -> SimulationProgress:
        known = self._tasks.settled + len(self._tasks.unsettled)
        tasks = max(len(self._scenario.problem.tasks), known)
        return SimulationProgress(self.now, self._tasks.settled, tasks)

    def _result(self, ending: Ending) -> SimulationResult:
        view = self.allocator.mission.view() if self.allocator.is_running else None
        why_waiting = "the allocator was down when the run ended"
        if view:
            self._tasks.record_view(view, self.now)
            causes = [*view.waiting_for, *(["the mission is paused"] if view.paused else [])]
            why_waiting = "; ".join(causes) or "the run ended before it was done"
        for task in self._scenario.problem.tasks:
            # A release at the very end has had no step after it.
            if (release := self._scenario.release.get(task.id, 0.0)) <= self.now:
                self._tasks.record_release([task.id], release)
        trace = self._recorder.trace()
        radii = [robot.body.radius for robot in self.robots]
        measures = measure_trace(trace, radii, self._scenario.walls)
        task_ids = (task.id for task in self._scenario.problem.tasks)
        return SimulationResult(
            ending=ending,
            duration=self._recorder.last_time,
            tasks=self._tasks.results(task_ids, self.robots, why_waiting),
            robots=tuple(
                self._robot_result(robot, last_move, view, is_stuck=ending == "stuck")
                for robot, last_move in zip(self.robots, measures.last_moves, strict=True)
            ),
            trace=trace,
            first_front=self._tasks.first_front,
            contacts=measures.contacts,
            wall_clearance=measures.wall_clearance,
            robot_clearance=measures.robot_clearance,
            restored_tasks=self._tasks.restored_tasks,
            alerts=tuple(alert.text for alert in view.alerts.values()) if view else (),
            first_estimate=self._tasks.first_estimate,
            waits=tuple(self._traffic.waits),
            parking_places=self._traffic.parking_places,
        )

    def _robot_result(
        self, robot: DiscRobot, last_move: float, view: MissionView | None, *, is_stuck: bool
    ) -> RobotResult:
        least_range = robot.battery.least_range
        warning = robot.follower.fault or robot.follower.warning
        if view:
            known = view.robots[robot.name]
            wait = [f"waiting: {known.waits_for}"] if is_stuck and known.waits_for else []
            warning = "; ".join([*known.warnings, *wait]) if known.is_present else known.absence
        return RobotResult(
            name=robot.name,
            radius=robot.body.radius,
            distance=robot.body.distance,
            waited=round(robot.waited, 6),
            least_range=None if math.isinf(least_range) else least_range,
            last_move=last_move,
            completions=self._tasks.completions_of(robot),
            died=self._faults.died.get(robot.name),
            warning=warning,
            charging=robot.battery.charging_time,
            visits=tuple(robot.visit_log.visits),
        )


def _settings_of(scenario: Scenario) -> Settings:
    settings, problem = scenario.settings, scenario.problem
    return replace(
        settings,
        traffic=scenario.is_coordinated,
        use_all_robots=settings.use_all_robots or problem.use_all_robots,
        # A continued mission shows its done tasks only through the history.
        history_size=max(settings.history_size, len(problem.tasks)),
    )
