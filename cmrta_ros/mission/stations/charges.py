"""Watching each charge, and ending it."""

from dataclasses import dataclass

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.mission.assignments import Assignments
from cmrta_ros.mission.clock import Timestamp
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet import Battery, Fleet, RobotRecord
from cmrta_ros.mission.replan_policy import ReplanPolicy
from cmrta_ros.mission.stations.faults import Faults
from cmrta_ros.model import Station

# Shares of a full battery. A smaller gain may be noise.
_MIN_GAIN = 0.005
# A battery that reads whole percents shows no gain until it has this much more.
_READING_STEP = 0.01
_STEPS_PER_TIMEOUT = 3
# Many batteries are kept from charging beyond 80%. One that stops above this is taken to be full.
_LOWEST_CHARGE_LIMIT = 0.75


@dataclass(slots=True)
class _Progress:
    # The follower's session, and the ticket.
    charge: tuple[int, int]
    state_of_charge: float
    gained_at: Timestamp


class ChargeMonitor:
    """Ends a charge at its `charge_to`, or when the battery takes no more.

    A battery that stops gaining while it is still low shows a fault of the charger.
    """

    def __init__(
        self,
        context: Context,
        alerts: Alerts,
        policy: ReplanPolicy,
        fleet: Fleet,
        assignments: Assignments,
        faults: Faults,
    ) -> None:
        self._context = context
        self._alerts = alerts
        self._policy = policy
        self._fleet = fleet
        self._assignments = assignments
        self._faults = faults
        self._progress: dict[str, _Progress] = {}
        self._limited_at: dict[str, Timestamp] = {}

    def forget(self, robot: str) -> None:
        self._progress.pop(robot, None)
        self._limited_at.pop(robot, None)

    def update(self) -> bool:
        """Check each robot that is docked, and return whether a charge has ended."""
        has_ended = False
        for robot in self._fleet.robots.values():
            assignment, state = self._assignments[robot.name], robot.state
            is_watched = robot.is_charging and robot.is_present and not robot.hold
            if is_watched and state and assignment.stops and assignment.permitted == state.ticket:
                has_ended |= self._watch(robot, (state.session, state.ticket))
            else:
                self._progress.pop(robot.name, None)
        self._expire_limits()
        return has_ended

    def _watch(self, robot: RobotRecord, charge: tuple[int, int]) -> bool:
        """End the robot's charge if it is time to, and return whether it was."""
        stop = self._assignments[robot.name].stops[0]
        battery = robot.battery(self._context.settings)
        if not (battery and stop.station):
            return False
        progress = self._progress.get(robot.name)
        if not progress or progress.charge != charge:
            progress = _Progress(charge, battery.state_of_charge, robot.heard_at)
            self._progress[robot.name] = progress
        if battery.state_of_charge >= progress.state_of_charge + _MIN_GAIN:
            progress.state_of_charge, progress.gained_at = battery.state_of_charge, robot.heard_at
            self._faults.note_success(robot.name, stop.station)
        timeout = self._timeout(battery)
        if battery.is_full or battery.level - battery.reserve >= stop.charge_to:
            self._alerts.log(f"robot {robot.name} has charged to {battery.state_of_charge:.0%}")
        elif robot.heard_at.surely_after(progress.gained_at, timeout):
            self._note_no_gain(robot, stop.station, battery, timeout)
        else:
            return False
        self._assignments.remove_stop(robot.name, stop.ticket, was_reached=True)
        self._policy.trigger()
        return True

    def _timeout(self, battery: Battery) -> float:
        """Return the seconds in which a charger that works is sure to show a gain."""
        per_step = _READING_STEP * battery.full / battery.charge_rate
        return max(self._context.settings.charge_timeout, _STEPS_PER_TIMEOUT * per_step)

    def _note_no_gain(
        self, robot: RobotRecord, station: Station, battery: Battery, seconds: float
    ) -> None:
        if (share := battery.state_of_charge) < _LOWEST_CHARGE_LIMIT:
            self._faults.note_failure(robot.name, station, f"gained no charge in {seconds:.0f} s")
            return
        self._alerts.log(f"robot {robot.name} gains no more at {share:.0%}, which counts as full")
        self._fleet.set_charge_limit(robot, share)
        self._limited_at[robot.name] = self._context.now

    def _expire_limits(self) -> None:
        """Try for a full battery again after a while, since it may have been the charger."""
        now, delay = self._context.now, self._context.settings.station_retry_delay
        for name, since in list(self._limited_at.items()):
            if now.surely_after(since, max(delay, self._context.settings.charge_timeout)):
                del self._limited_at[name]
                self._fleet.set_charge_limit(self._fleet.robots[name], 1.0)
