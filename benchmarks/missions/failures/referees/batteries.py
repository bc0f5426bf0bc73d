"""No robot that could have reached a charger runs flat."""

from benchmarks.missions.failures.observed_robot import ObservedRobot
from benchmarks.missions.failures.referees.referee import Referee, require
from benchmarks.missions.failures.site import SETTINGS, Site
from cmrta_ros.mission import MissionView

# The share of a full battery under which a robot has gone into its reserve.
_LOW = SETTINGS.battery_reserve


class BatteryReferee(Referee):
    """Every robot starts within reach of a charger, so only a charger's outage excuses one.

    It does so in two cases, until the robot next charges. Some robot has stood on the charger that
    is out, and this one then has no other within its true reach. Or this one has stood there, and
    cannot measure that it got nothing. A drive or a docking that fails excuses nobody.
    """

    def __init__(self, site: Site) -> None:
        super().__init__(site)
        self._robots = [robot for robot in site.robots if robot.charges]
        # The chargers on which a robot has stood during their present outage.
        self._found_out: set[str] = set()
        self._stranded: set[str] = set()
        self._miscounted: set[str] = set()

    def check_step(self) -> None:
        for robot in self._robots:
            self._note_charging(robot)
        self._found_out &= self._site.simulation.chargers.failed
        for robot in self._robots:
            if robot.battery.is_flat:
                is_excused = robot.name in self._stranded | self._miscounted
                require(is_excused, f"{robot.name} ran flat, and could have reached a charger")
            elif self._found_out and not self._can_charge(robot):
                self._stranded.add(robot.name)

    def check_end(self, view: MissionView, stored: MissionView) -> None:
        counts = self._site.counts
        for robot in self._robots:
            battery, is_miscounted = robot.battery, robot.name in self._miscounted
            counts["robots flat, having counted a charge that never came"] += (
                battery.is_flat and is_miscounted
            )
            counts["robots flat, with no working charger in reach"] += (
                battery.is_flat and not is_miscounted
            )
            counts["batteries that were charged"] += battery.charging_time > 0
            full = robot.limits.full_range or 0.0
            counts["batteries that went into their reserve"] += battery.least_range < _LOW * full

    def _note_charging(self, robot: ObservedRobot) -> None:
        stop = robot.follower.stop
        if robot.is_charging:
            self._stranded.discard(robot.name)
            if robot.battery.state_of_charge == 1:
                self._miscounted.discard(robot.name)
        elif robot.is_alive and robot.follower.activity == "charging" and stop and stop.station:
            charger = stop.station.id
            if charger in self._site.simulation.chargers.failed:
                self._site.counts["outages that a robot met"] += charger not in self._found_out
                self._found_out.add(charger)
                if not robot.measures_charge:
                    self._miscounted.add(robot.name)

    def _can_charge(self, robot: ObservedRobot) -> bool:
        here, site = robot.pose.position, self._site
        others = (charger for charger in site.chargers if charger.id not in self._found_out)
        return any(site.distance(here, each.position) < robot.battery.reach for each in others)
