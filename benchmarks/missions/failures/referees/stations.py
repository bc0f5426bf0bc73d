"""No station serves more robots at a time than it has slots."""

from benchmarks.missions.failures.observed_robot import WorkEvent
from benchmarks.missions.failures.referees.referee import Referee, require
from benchmarks.missions.failures.site import Site


class StationReferee(Referee):
    """A robot is in a slot from the start of docking until it has undocked, even when it is dead.

    At an unload station, it is in one while its follower unloads.
    """

    def __init__(self, site: Site) -> None:
        super().__init__(site)
        self._station_of: dict[str, str] = {}
        self._unloading: dict[str, int] = {}
        self._queued: set[int] = set()

    def check_work(self, event: WorkEvent) -> None:
        robot, operation, station = event.robot, event.work.operation, event.work.stop.station
        if event.phase == "begun" and station and operation != "undock":
            self._station_of[robot.name] = station.id
            inside = sorted(name for name, each in self._station_of.items() if each == station.id)
            require(len(inside) <= station.slots, f"{inside} were all in {station.id}")
            if operation == "unload":
                self._unloading[robot.name] = robot.restarts
        elif event.phase != "begun" and operation in ("unload", "undock"):
            self._leave(robot.name)
        if event.phase == "done" and operation in ("dock", "unload"):
            self._site.counts[f"{operation}ings"] += 1

    def check_step(self) -> None:
        for robot in self._site.robots:
            if self._unloading.get(robot.name, robot.restarts) != robot.restarts:
                self._leave(robot.name)
            stop = robot.follower.stop
            if stop and stop.station and robot.follower.activity == "waiting":
                slots_taken = list(self._station_of.values()).count(stop.station.id)
                if slots_taken == stop.station.slots and stop.ticket not in self._queued:
                    self._queued.add(stop.ticket)
                    self._site.counts["waits at a full station"] += 1

    def _leave(self, robot: str) -> None:
        self._station_of.pop(robot, None)
        self._unloading.pop(robot, None)
