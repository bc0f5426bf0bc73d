"""One seeded mission in which everything goes wrong."""

from collections import Counter
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

from benchmarks.missions.failures import referees
from benchmarks.missions.failures.faults import Faults
from benchmarks.missions.failures.observed_robot import WorkEvent
from benchmarks.missions.failures.operator import Operator
from benchmarks.missions.failures.site import SETTINGS, Site
from cmrta_ros.mission import Mission, MissionView, events

# Faults begin within this many seconds of the start.
_FAULT_SECONDS = 14.0
_MAX_SECONDS = 300.0
_IDLE_SECONDS = 4.0
_CLEAR_UP_SECONDS = 2.0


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
        site.allocator.on_event = self._check_event
        for robot in site.robots:
            robot.on_work = self._check_work
        operator = self._operator = Operator(site, loads)
        weights = Faults(site, self._on_restart).weights
        weights |= {partial(site.when_running, act): w for act, w in operator.weights.items()}
        rng = site.rng
        for action in rng.choices(list(weights), list(weights.values()), k=rng.randint(3, 8)):
            site.after(rng.uniform(0, _FAULT_SECONDS), action)
        site.after(_FAULT_SECONDS + 1, partial(site.when_running, operator.end_patrols))

    def run(self) -> Counter[str]:
        """Run it to its end, and return what has happened. Raises BrokenPromiseError."""
        site, simulation, busy_at = self.site, self.site.simulation, 0.0
        with closing(site.allocator):
            self._operator.publish()
            while simulation.now - busy_at <= _IDLE_SECONDS:
                simulation.step()
                view = self._check_step()
                if view is None or simulation.has_scheduled_actions:
                    busy_at = simulation.now
                elif left := self._unfinished(view):
                    promise = f"the mission did not end, for {left}"
                    referees.require(simulation.now < _MAX_SECONDS, promise)
                    busy_at = simulation.now
                    if simulation.now % _CLEAR_UP_SECONDS == 0:
                        self._operator.clear_up(view)
            view = simulation.mission.view()
        with_all_tasks = replace(SETTINGS, history_size=1000)
        with closing(Mission(with_all_tasks, state_file=self._state_file)) as stored:
            stored_view = stored.view()
        for referee in self._referees:
            referee.check_end(view, stored_view)
        return site.counts

    def _on_restart(self) -> None:
        self._check_step()
        self._operator.publish()

    def _check_step(self) -> MissionView | None:
        allocator = self.site.allocator
        view = allocator.mission.view() if allocator.is_running else None
        for referee in self._referees:
            referee.check_step(view)
        return view

    def _check_event(self, event: events.Event) -> None:
        for referee in self._referees:
            referee.check_event(event)

    def _check_work(self, event: WorkEvent) -> None:
        for referee in self._referees:
            referee.check_work(event)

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
