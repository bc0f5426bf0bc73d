"""What follows when a robot has unloaded, or has failed at a station or on its way there."""

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.mission.assignments import Assignments
from cmrta_ros.mission.fleet import Fleet, RobotRecord
from cmrta_ros.mission.replan_policy import ReplanPolicy
from cmrta_ros.mission.stations.faults import Faults
from cmrta_ros.mission.stations.layout import Layout
from cmrta_ros.mission.stations.slots import Slots
from cmrta_ros.model import Station
from cmrta_ros.protocol import Outcome, TaskReport

# Metres within which another robot may be why a drive has failed.
_TRAFFIC_RADIUS = 3.0


class StationReportHandler:
    """Applies reports, which may be late or repeated. It keeps no state."""

    def __init__(
        self,
        alerts: Alerts,
        policy: ReplanPolicy,
        fleet: Fleet,
        assignments: Assignments,
        slots: Slots,
        faults: Faults,
    ) -> None:
        self._alerts = alerts
        self._policy = policy
        self._fleet = fleet
        self._assignments = assignments
        self._slots = slots
        self._faults = faults

    def apply(self, layout: Layout, robot: RobotRecord, report: TaskReport) -> None:
        """Count a report on a stop of the robot's route, or on the one for which it has a slot."""
        name, ticket, slot = robot.name, report.ticket, robot.slot
        stations = {stop.ticket: stop.station for stop in self._assignments[name].stops}
        has_arrived = False
        if slot and ticket and slot.ticket == ticket:
            # A plan may have taken the stop out while the work went on.
            stations.setdefault(ticket, layout.stations.get(slot.station))
            if robot.pose:
                has_arrived = layout.is_on(robot.pose.position, slot.station, slot.number)
            self._slots.note_reported(robot)
        if not (station := stations.get(ticket)):
            return
        is_done = report.outcome.kind == "done"
        self._assignments.remove_stop(name, ticket, was_reached=is_done)
        if is_done and station.kind == "unload":
            self._fleet.note_unloaded(robot)
            self._faults.note_success(name, station)
            self._alerts.log(f"robot {name} has unloaded at {station.label}")
        elif not is_done:
            self._note_failure(robot, station, report.outcome, has_arrived=has_arrived)
        if not (is_done and self._assignments[name].next_task):
            self._policy.trigger()

    def _note_failure(
        self, robot: RobotRecord, station: Station, outcome: Outcome, *, has_arrived: bool
    ) -> None:
        work = "dock" if station.kind == "charger" else "unload"
        reason = f"could not {work if has_arrived else 'get there'}"
        reason += f": {outcome.reason}" if outcome.reason else ""
        has_left_fleet = robot.state is not None and not robot.state.available
        if has_left_fleet or (not has_arrived and self._is_in_traffic(robot, station)):
            self._alerts.log(f"{station.label}: {robot.name} {reason}", "warning")
        else:
            self._faults.note_failure(robot.name, station, reason)

    def _is_in_traffic(self, robot: RobotRecord, station: Station) -> bool:
        """Return whether another robot that will move on is near, or on a slot of the station.

        One that stays is as good as a wall.
        """
        others = [other for other in self._fleet.robots.values() if other is not robot]
        near = [other for other in others if robot.distance_to(other.pose) < _TRAFFIC_RADIUS]
        near += [other for other in self._slots.occupants(station.id) if other is not robot]
        return not all(map(self._slots.is_immobile, near))
