"""The stations of a mission, as its other parts have them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.mission.assignments import Assignments, Revisions
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet import Fleet, RobotRecord
from cmrta_ros.mission.replan_policy import ReplanPolicy
from cmrta_ros.mission.stations.charges import ChargeMonitor
from cmrta_ros.mission.stations.faults import Faults
from cmrta_ros.mission.stations.last_resort import last_resort
from cmrta_ros.mission.stations.layout import Layout
from cmrta_ros.mission.stations.parking import Parking
from cmrta_ros.mission.stations.queues import Queues
from cmrta_ros.mission.stations.range_monitor import RangeMonitor
from cmrta_ros.mission.stations.reports import StationReportHandler
from cmrta_ros.mission.stations.slots import Slots
from cmrta_ros.mission.stations.top_ups import TopUps
from cmrta_ros.model import InputError, Pose, Robot, Station
from cmrta_ros.protocol import TaskReport

# Batteries change slowly, and these checks search for paths.
_SAMPLE_SECONDS = 1.0


class StationView(NamedTuple):
    """One station.

    Attributes:
        occupants: The robots that have its slots.
        queue: The robots that wait for one, in the order of their turns.
        fault: Why it is avoided, or nothing.
    """

    station: Station
    occupants: tuple[str, ...] = ()
    queue: tuple[str, ...] = ()
    fault: str = ""


class Stations:
    """Carries out the station stops of the plans, and tells the planner what it can count on."""

    def __init__(
        self,
        context: Context,
        alerts: Alerts,
        policy: ReplanPolicy,
        fleet: Fleet,
        assignments: Assignments,
        revisions: Revisions,
    ) -> None:
        self._context = context
        self._alerts = alerts
        self._policy = policy
        self._fleet = fleet
        self._assignments = assignments
        self._known_robots: set[str] = set()
        self._layout = Layout((), context.metric)
        slots = self._slots = Slots(context, fleet, assignments, revisions)
        faults = self._faults = Faults(context, alerts)
        queues = self._queues = Queues(context, fleet, assignments, slots, faults)
        self._charges = ChargeMonitor(context, alerts, policy, fleet, assignments, faults)
        self._reports = StationReportHandler(alerts, policy, fleet, assignments, slots, faults)
        self._ranges = RangeMonitor(context, policy, fleet, assignments)
        self._top_ups = TopUps(context, policy, fleet, assignments, slots, faults)
        self._parking = Parking(context, policy, fleet, assignments, slots, queues)
        self._last_usable: tuple[Station, ...] = ()
        self._sampled_at = context.now.elapsed

    def replace(self, stations: Sequence[Station]) -> None:
        """Make `stations` those of the mission. Raises InputError if two have one id."""
        for station_id, count in Counter(station.id for station in stations).items():
            if count > 1:
                raise InputError(f"{count} stations have the id {station_id!r}")
        self._lay_out(tuple(stations))
        self._faults.set_stations(tuple(stations))
        self._check_usable()

    def chargers(self) -> list[Station]:
        """Return all chargers, usable or not."""
        return _chargers(tuple(self._layout.stations.values()))

    def usable(self) -> tuple[Station, ...]:
        """Return the stations to plan with.

        One that has failed is among them only if no other of its kind is.
        """
        open_ = [each for each in self._layout.stations.values() if not self._blockage(each)]
        sound = [station for station in open_ if not self._faults.is_avoided(station)]
        kinds = {station.kind for station in sound}
        return tuple(each for each in open_ if each in sound or each.kind not in kinds)

    def top_ups(self) -> Mapping[str, Station]:
        """Return the charger at which each robot should fill up, if it gets no task, by name."""
        usable = self.usable()
        return {name: each for name, each in self._top_ups.chargers.items() if each in usable}

    def last_resort(self, robot: RobotRecord) -> Station | None:
        """Return a charger that is not usable, if the robot could not safely make for another."""
        first = next(iter(self._assignments[robot.name].stops), None)
        return last_resort(robot, first, self.chargers(), _chargers(self.usable()), self._context)

    def end_clear_of_slots(self, robot: Robot) -> Literal["start", "open"] | Pose:
        """Return the robot's end, or a place beside it while others need to be there."""
        return self._parking.place(robot.name) or robot.end

    def apply_report(self, robot: RobotRecord, report: TaskReport) -> None:
        """Take the outcome of a stop at a station."""
        self._reports.apply(self._layout, robot, report)

    def note_removed(self, robot: RobotRecord) -> None:
        """Free the slot of an absent robot, on the operator's word that it is no longer there."""
        self._slots.note_removed(robot)

    def tick(self) -> None:
        """Act on the robots' states and routes. Call it between planning and sending orders."""
        self._forget_departed()
        if self._layout.metric is not self._context.metric:
            self._lay_out(tuple(self._layout.stations.values()))
        layout, elapsed = self._layout, self._context.now.elapsed
        self._faults.expire()
        has_charge_ended = self._charges.update()
        self._slots.update(layout)
        self._queues.update(layout)
        if has_charge_ended or elapsed - self._sampled_at >= _SAMPLE_SECONDS:
            self._sampled_at = elapsed
            self._check_usable()
            self._ranges.sample(_chargers(self._last_usable))
            self._top_ups.sample(layout, _chargers(self._last_usable))
            self._parking.sample(layout)

    def waits_for(self, robot: RobotRecord) -> str:
        """Return what the robot is in a queue for, in words, or nothing."""
        if not (station := self._queues.station_of(robot.name)):
            return ""
        others = [each.name for each in self._slots.occupants(station.id) if each is not robot]
        return f"a slot at {station.label}" + (f", taken by {', '.join(others)}" if others else "")

    def views(self) -> dict[str, StationView]:
        return {
            station.id: StationView(
                station,
                occupants=tuple(robot.name for robot in self._slots.occupants(station.id)),
                queue=tuple(robot.name for robot in self._queues.queue(station)),
                fault=self._blockage(station) or self._faults.describe(station),
            )
            for station in self._layout.stations.values()
        }

    def _forget_departed(self) -> None:
        for name in self._known_robots.difference(self._fleet.robots):
            for part in (self._slots, self._faults, self._queues, self._charges, self._ranges):
                part.forget(name)
        self._known_robots = set(self._fleet.robots)

    def _lay_out(self, stations: Sequence[Station]) -> None:
        for station_id in self._layout.stations:
            self._alerts.clear(f"room at {station_id}")
            self._alerts.clear(f"slots of {station_id}")
        self._layout = Layout(stations, self._context.metric)
        for station in stations:
            if (count := len(self._layout.slots[station.id])) < station.slots:
                text = f"{station.label} has room for only {count} of its {station.slots} slots"
                self._alerts.set(f"room at {station.id}", text)

    def _blockage(self, station: Station) -> str:
        """Return which robots take all of a station's slots and cannot be moved, or nothing."""
        stuck = list(filter(self._slots.is_immobile, self._slots.occupants(station.id)))
        if len(stuck) < len(self._layout.slots[station.id]):
            return ""
        names = [f"{robot.name} ({'held' if robot.is_present else 'absent'})" for robot in stuck]
        return f"it is blocked by {', '.join(names)}, until release_robot is called"

    def _check_usable(self) -> None:
        for station in self._layout.stations.values():
            if blockage := self._blockage(station):
                self._alerts.set(f"slots of {station.id}", f"{station.label}: {blockage}")
            else:
                self._alerts.clear(f"slots of {station.id}")
        if (usable := self.usable()) != self._last_usable:
            self._last_usable = usable
            self._policy.trigger()


def _chargers(stations: Sequence[Station]) -> list[Station]:
    return [station for station in stations if station.kind == "charger"]
