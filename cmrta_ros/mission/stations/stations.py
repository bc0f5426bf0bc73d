"""The stations of a mission, as its other parts have them."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.mission.assignments import Assignments, Revisions
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet import Fleet
from cmrta_ros.mission.replan_policy import ReplanPolicy
from cmrta_ros.model import InputError, Station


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
    """Carries out the station stops of the plans."""

    def __init__(
        self,
        context: Context,
        alerts: Alerts,
        policy: ReplanPolicy,
        fleet: Fleet,
        assignments: Assignments,
        revisions: Revisions,
    ) -> None:
        self._policy = policy
        self._stations: dict[str, Station] = {}

    def replace(self, stations: Sequence[Station]) -> None:
        """Make `stations` those of the mission. Raises InputError if two have one id."""
        for station_id, count in Counter(station.id for station in stations).items():
            if count > 1:
                raise InputError(f"{count} stations have the id {station_id!r}")
        if list(stations) != list(self._stations.values()):
            self._stations = {station.id: station for station in stations}
            self._policy.trigger()

    def usable(self) -> tuple[Station, ...]:
        """Return the stations to plan with."""
        return tuple(self._stations.values())

    def views(self) -> dict[str, StationView]:
        return {station.id: StationView(station) for station in self._stations.values()}
