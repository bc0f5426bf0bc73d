"""One seeded mission in which everything goes wrong."""

from collections import Counter
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

from benchmarks.missions.failures import referees
from benchmarks.missions.failures.faults import Faults
from benchmarks.missions.failures.observed_robot import ObservedRobot, WorkEvent
from benchmarks.missions.failures.operator import Operator
from benchmarks.missions.failures.site import SETTINGS, STEP_SECONDS, Mishap, Site
from cmrta_ros.common.alerts import LogMessage
from cmrta_ros.mission import Mission, MissionView, events

# Faults that wait for no work begin within this many seconds of the start.
_FAULT_SECONDS = 14.0
_MISHAP_CHANCE = 0.3
_MAX_SECONDS = 300.0
# The view is checked after each round, and a mission ends after this many with nothing left.
_ROUND_SECONDS = 2.0
_IDLE_ROUNDS = 3


class FailureMission:
    """A site, its faults, its operator and its referees."""

    def __init__(self, seed: int, state_file: Path) -> None:
        site = self.site = Site(seed, state_file)
        self._state_file = state_file
        loads = referees.LoadReferee(site)
        self._referees = [
            referees.TaskReferee(site),
            loads,
            referees.WindowReferee(site),
            referees.StationReferee(site),
            referees.BatteryReferee(site),
            referees.RobotReferee(site),
        ]
        self._sent: list[events.Event] = []
        site.allocator.on_event, site.allocator.after_tick = self._sent.append, self._check_tick
        for robot in site.robots:
            robot.on_work = self._check_work
        operator = self._operator = Operator(site, loads)
        weights = Faults(site, self._on_restart).weights
        weights |= {partial(self._ask_operator, act): w for act, w in operator.weights.items()}
        rng = site.rng
        draw = partial(rng.choices, list(weights), list(weights.values()))
        for mishap in draw(k=rng.randint(2, 6)):
            site.after(rng.uniform(0, _FAULT_SECONDS), partial(mishap, rng.choice(site.robots)))
        # These wait for the worst moments: the start or the end of work with a load or a charger.
        self._mishaps_at_work = draw(k=rng.randint(1, 4))

    def run(self) -> Counter[str]:
        """Run it to its end, and return what has happened. Raises BrokenPromiseError."""
        site, simulation, idle_rounds = self.site, self.site.simulation, 0
        with closing(site.allocator):
            self._operator.publish()
            while idle_rounds < _IDLE_ROUNDS:
                self._run_round()
                idle_rounds = 0 if self._is_busy() else idle_rounds + 1
            view = simulation.mission.view()
        with_all_tasks = replace(SETTINGS, history_size=1000)
        with closing(Mission(with_all_tasks, state_file=self._state_file)) as stored:
            stored_view = stored.view()
        for referee in self._referees:
            referee.check_end(view, stored_view)
        return site.counts

    def _run_round(self) -> None:
        for _ in range(round(_ROUND_SECONDS / STEP_SECONDS)):
            self.site.simulation.step()
            for referee in self._referees:
                referee.check_step()

    def _is_busy(self) -> bool:
        """Check the view. Once the faults are over, have the operator clear up what is left."""
        site, simulation = self.site, self.site.simulation
        if not site.allocator.is_running:
            return True
        view = self._check_view()
        if simulation.has_scheduled_actions or simulation.now < _FAULT_SECONDS:
            return True
        if left := self._unfinished(view):
            referees.require(simulation.now < _MAX_SECONDS, f"the mission did not end, for {left}")
            self._operator.clear_up(view)
        return bool(left)

    def _on_restart(self) -> None:
        self._check_view()
        self._operator.publish()

    def _check_view(self) -> MissionView:
        view = self.site.allocator.mission.view()
        for referee in self._referees:
            referee.check_view(view)
        return view

    def _check_tick(self) -> None:
        for referee in self._referees:
            referee.check_tick(self._sent)
        # A view takes as long as a tick, but one is needed to see which robot has been lost.
        if any(isinstance(e, LogMessage) and e.level != "info" for e in self._sent):
            self._check_view()
        self._sent.clear()

    def _check_work(self, event: WorkEvent) -> None:
        for referee in self._referees:
            referee.check_work(event)
        is_critical = event.work.operation in ("pickup", "dropoff", "unload", "dock")
        if is_critical and self._mishaps_at_work and self.site.rng.random() < _MISHAP_CHANCE:
            self._mishaps_at_work.pop()(event.robot)

    def _ask_operator(self, act: Mishap, robot: ObservedRobot) -> None:
        self.site.after(0, partial(self.site.when_running, partial(act, robot)))

    def _unfinished(self, view: MissionView) -> str:
        """Return one thing that the mission has still to finish, or nothing."""
        for task in view.open_tasks.values():
            return f"{task.id} is {task.state.value} ({task.reason})"
        for robot in self.site.robots:
            known, follower = view.robots[robot.name], robot.follower
            is_busy = follower.reports or follower.activity != "idle"
            if robot.is_alive and (is_busy or known.stops or not known.is_present):
                return f"{robot.name} is {follower.activity} ({known.waits_for or known.absence})"
        return ""
