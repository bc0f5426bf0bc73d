"""When a run ends by itself."""

from collections.abc import Sequence

from cmrta_ros.mission import MissionView, RobotView, TaskState, TaskView
from cmrta_ros.sim.headless.disc_robot import DiscRobot
from cmrta_ros.sim.headless.faults import FaultInjector
from cmrta_ros.sim.headless.result import Ending
from cmrta_ros.sim.headless.scenario import Scenario
from cmrta_ros.sim.headless.simulation import Simulation
from cmrta_ros.sim.headless.task_log import TaskLog
from cmrta_ros.sim.headless.watchdog import Watchdog

# Seconds in which the allocator learns that a robot is idle, even if many messages are lost.
_REACTION_TIME = 2.0


def rest_needed(scenario: Scenario) -> float:
    """Return the seconds within which a fleet that has come to rest may yet be sent to top up."""
    return _REACTION_TIME + scenario.settings.max_plan_delay if scenario.problem.stations else 0.0


class StoppingRule:
    """Decides, once a second, whether there is any point in going on."""

    def __init__(
        self,
        scenario: Scenario,
        simulation: Simulation,
        robots: Sequence[DiscRobot],
        tasks: TaskLog,
        faults: FaultInjector,
    ) -> None:
        self._has_duration = scenario.duration is not None
        self._simulation = simulation
        self._robots = robots
        self._tasks = tasks
        self._faults = faults
        self._watchdog = Watchdog(scenario, robots, tasks)
        inputs = [*scenario.release.values(), *(timed.at for timed in scenario.commands)]
        self._last_input = max(inputs, default=0.0)
        self._rest_needed = rest_needed(scenario)
        self._busy_at = self._station_avoided_at = 0.0

    @property
    def is_change_pending(self) -> bool:
        """Whether a release, a command or the end of a fault is still to come."""
        return self._simulation.now <= self._last_input or self._faults.is_recovery_pending

    def ending(self, view: MissionView) -> Ending | None:
        """Return how the run ends now, if it does. With a duration: if nothing will move again."""
        now = self._simulation.now
        if self._is_working_station_avoided(view):
            self._station_avoided_at = now
            if self._has_duration or self._tasks.unsettled:
                return None
        ending = self._natural_ending(view)
        if ending != "finished":
            self._busy_at = now
        elif now - max(self._busy_at, self._changed_at) < self._rest_needed:
            return None
        if self._has_duration:
            has_repeats = any(task.job.repeat_after for task in view.open_tasks.values())
            has_faults = any(station.fault for station in view.stations.values())
            has_more = has_repeats or has_faults or self._simulation.has_scheduled_actions
            return None if has_more else ending
        return ending or ("stuck" if self._watchdog.is_stuck(now, self._changed_at) else None)

    @property
    def _changed_at(self) -> float:
        retry = self._station_avoided_at if self._tasks.unsettled else 0.0
        return max(self._tasks.changed_at, self._faults.changed_at, self._last_input, retry)

    def _is_working_station_avoided(self, view: MissionView) -> bool:
        """Return whether a charger is back from an outage, and has yet to be tried again."""
        return any(view.stations[name].fault for name in self._faults.repaired_chargers)

    def _natural_ending(self, view: MissionView) -> Ending | None:
        """Return how the run ends if the fleet has done all that it can of the released tasks.

        That is `"one_round"` if a task that repeats is still open. Otherwise it is `"finished"`,
        once the living robots have topped up and are at their ends. Those that will never be
        heard again need only have come to rest.
        """
        silent = self._simulation.network.cannot_send
        heard = [robot for robot in self._robots if robot.is_alive and robot.name not in silent]
        if unsettled := self._tasks.unsettled:
            if not all(_is_beyond_the_fleet(view.task(task_id), view) for task_id in unsettled):
                return None
            # A robot that is absent for now may yet take them.
            if any(robot.can_drive and not view.robots[robot.name].is_present for robot in heard):
                return None
        if not all(_is_beyond_the_fleet(task, view) for task in view.open_tasks.values()):
            return "one_round"
        if view.is_planning or any(map(_is_busy, self._robots)):
            return None
        are_at_ends = all(
            robot.follower.activity == "idle" and _is_settled(view.robots[robot.name])
            for robot in heard
            if robot.can_drive and not _is_held_on_charger(robot, view)
        )
        return "finished" if are_at_ends else None


def _is_beyond_the_fleet(task: TaskView | None, view: MissionView) -> bool:
    """Return whether no robot can be given the task, or its load is on one that is absent."""
    if task is None:
        return False
    is_load_lost = bool(task.carrier) and not view.robots[task.carrier].is_present
    return is_load_lost or task.state is TaskState.UNASSIGNED


def _is_settled(robot: RobotView) -> bool:
    """Return whether it has no stop, and is not to be moved out of the way either."""
    return not robot.stops and (robot.traffic is None or robot.traffic.is_settled)


def _is_busy(robot: DiscRobot) -> bool:
    is_gaining = robot.is_charging and robot.battery.state_of_charge != 1
    return robot.is_alive and (is_gaining or robot.follower.activity in ("driving", "working"))


def _is_held_on_charger(robot: DiscRobot, view: MissionView) -> bool:
    return view.robots[robot.name].is_held and robot.follower.activity == "charging"
