"""Holding a robot, sending it somewhere, and releasing it."""

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.files.diagnostics import join_capped
from cmrta_ros.mission.assignments import Assignments, Revisions
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet import CONSUMPTION_MARGIN, HELD, Battery, Fleet, Hold, RobotRecord
from cmrta_ros.mission.legs import leg_between, nearest_free
from cmrta_ros.mission.reaction import react
from cmrta_ros.mission.replan_policy import ReplanPolicy
from cmrta_ros.mission.stations import Stations, nearest_station
from cmrta_ros.model import InputError, Point, Pose
from cmrta_ros.protocol import Stop, leg_length

# The operator may spend the rest of a reserve.
_KEPT_RESERVE_SHARE = 0.5
# Metres.
_NEGLIGIBLE_DETOUR = 0.1


class Holds:
    """Gives held robots their routes, which no plan does. Holds are in `RobotRecord.hold`."""

    def __init__(
        self,
        context: Context,
        alerts: Alerts,
        policy: ReplanPolicy,
        fleet: Fleet,
        assignments: Assignments,
        revisions: Revisions,
        stations: Stations,
    ) -> None:
        self._context = context
        self._alerts = alerts
        self._policy = policy
        self._fleet = fleet
        self._assignments = assignments
        self._revisions = revisions
        self._stations = stations
        # The robots whose route ends at their destination.
        self._under_way: set[str] = set()

    def hold(self, name: str, destination: Pose | None) -> None:
        """Take a robot out of the plans, and have it stand at `destination` or where it is.

        Raises:
            InputError: There is no such robot, or it cannot go there.
        """
        robot = self._robot(name)
        if destination:
            self._check_destination(robot, destination)
        self._under_way.discard(name)
        self._fleet.set_hold(robot, Hold(destination))
        self._policy.trigger()
        sent = f", and sent to ({destination.x:g}, {destination.y:g})" if destination else ""
        self._alerts.log(f"robot {name} is held{sent}")

    def release(self, name: str) -> None:
        """End a robot's hold, or else free the slot at a station of one that is absent.

        It never does both, since the end of a hold does not say that the robot was taken away.

        Raises:
            InputError: There is no such robot.
        """
        robot = self._robot(name)
        if robot.hold:
            self._under_way.discard(name)
            self._fleet.set_hold(robot, None)
            self._policy.trigger()
            kept = robot.slot and not robot.is_present
            note = ", and keeps its slot until it is released again" if kept else ""
            self._alerts.log(f"robot {name} is released{note}")
        elif robot.slot and not robot.is_present:
            self._alerts.log(f"robot {name} no longer has a slot at station {robot.slot.station!r}")
            self._stations.note_removed(robot)

    def tick(self) -> None:
        """Bring the held robots' routes in line with their holds, as after a loss or a restart."""
        for name, robot in self._fleet.robots.items():
            # Until it is heard after a restart, it is not known what it has begun.
            if robot.hold and (robot.pose or not self._assignments[name].is_restored):
                self._clear_route(robot, robot.hold)
                self._drive(robot, robot.hold.destination)

    def _robot(self, name: str) -> RobotRecord:
        if not (robot := self._fleet.robots.get(name)):
            known = join_capped([repr(each) for each in sorted(self._fleet.robots)])
            raise InputError(f"there is no robot {name!r}" + (f", only {known}" if known else ""))
        return robot

    def _check_destination(self, robot: RobotRecord, destination: Pose) -> None:
        metric, settings = self._context.metric, self._context.settings
        refusal = f"robot {robot.name!r} cannot be sent to ({destination.x:g}, {destination.y:g})"
        if not (robot.is_present and robot.pose):
            raise InputError(f"{refusal}: {robot.absence}")
        if blocked := metric.why_blocked(destination.position):
            raise InputError(f"{refusal}: that is {blocked}")
        here, there = robot.pose.position, destination.position
        # A map's table of distances is locked while a search fills it, but its legs are not.
        if not (leg := leg_between(metric, here, there)):
            raise InputError(f"{refusal}: {metric.why_no_way(here, there) or 'no way leads there'}")
        metres = leg_length(leg)
        battery, left = robot.battery(settings), robot.as_robot(robot.pose, settings).range
        if battery:
            left = battery.level / (1 + CONSUMPTION_MARGIN)
        if metres > left:
            raise InputError(f"{refusal}: that is {metres:.1f} m, and it has {left:.1f} m left")
        if battery and self._would_strand(robot, battery, here, there):
            raise InputError(f"{refusal}: from there, its battery would not take it to a charger")

    def _would_strand(
        self, robot: RobotRecord, battery: Battery, here: Point, there: Point
    ) -> bool:
        """Return whether a drive from `here` to `there` could cost a robot its way to a charger."""
        metric, settings = self._context.metric, self._context.settings
        chargers, stops = self._stations.chargers(), self._assignments[robot.name].stops
        _, direct = nearest_station(metric, here, chargers)
        _, onward = nearest_station(metric, there, chargers)
        by_there = leg_length(leg_between(metric, here, there)) + onward
        if direct > battery.level or by_there <= direct + _NEGLIGIBLE_DETOUR:
            return False
        if stops and robot.state and robot.state.activity == "driving":
            longest = robot.speed(settings) * settings.robot_timeout
            position, metres = react(metric, here, stops[0], longest)
            by_there = metres + leg_length(leg_between(metric, position, there)) + onward
        usable = battery.level - _KEPT_RESERVE_SHARE * battery.reserve
        return by_there * (1 + CONSUMPTION_MARGIN) > usable

    def _clear_route(self, robot: RobotRecord, hold: Hold) -> None:
        """Take away all but the stop that the robot has begun, and the drive to its destination."""
        name, assignment, state = robot.name, self._assignments[robot.name], robot.state
        stops, ticket = assignment.stops, state.ticket if state else 0
        has_begun = robot.is_working or (robot.is_charging and not hold.destination)
        is_docking = bool(stops) and stops[0].kind == "charge" and hold.destination is not None
        kept = int(bool(stops) and has_begun and not is_docking and 0 < ticket == stops[0].ticket)
        others = [stop for stop in stops[kept:] if stop.ticket or name not in self._under_way]
        if others or assignment.is_restored:
            self._under_way.discard(name)
            self._assignments.clear(name, HELD, kept=kept)
            self._policy.trigger()
        # It may still be following an order of an earlier run.
        if not self._revisions.sent(name):
            self._revisions.revise(name)

    def _drive(self, robot: RobotRecord, destination: Pose | None) -> None:
        name, metric, stops = robot.name, self._context.metric, self._assignments[robot.name].stops
        if not (destination and robot.is_present and robot.pose):
            self._under_way.discard(name)
        elif name not in self._under_way:
            self._under_way.add(name)
            origin = stops[-1].pose if stops else robot.pose
            pose = Pose(*nearest_free(metric, destination.position), destination.yaw or 0.0)
            leg = leg_between(metric, origin.position, destination.position)
            self._assignments.set_end(
                name, Stop(pose, leg=leg, use_heading=destination.yaw is not None)
            )
        elif not stops:
            # It has arrived. If someone then moves it by hand, it must not drive back.
            self._under_way.discard(name)
            self._fleet.set_hold(robot, Hold())
            self._alerts.log(f"robot {name} is where it was sent, and is held there")
