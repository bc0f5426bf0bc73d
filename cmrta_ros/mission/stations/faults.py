"""Which stations have failed, and whether a station or a robot is to blame."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.mission.clock import Timestamp
from cmrta_ros.mission.context import Context
from cmrta_ros.model import Station


class _Fault(NamedTuple):
    robot: str
    text: str
    since: Timestamp


class Faults:
    """A station has a fault from a failure until a success, or for `station_retry_delay`.

    A robot that has failed at every station of a kind may be at fault itself. Its failures are
    still reported, but keep no other robot away.
    """

    def __init__(self, context: Context, alerts: Alerts) -> None:
        self._context = context
        self._alerts = alerts
        self._stations: Collection[Station] = ()
        self._faults: dict[str, _Fault] = {}
        # When each robot last failed at each station, since its last success at one of that kind.
        self._failures: dict[str, dict[str, Timestamp]] = defaultdict(dict)

    def set_stations(self, stations: Collection[Station]) -> None:
        """Take the mission's stations. One that has changed starts without a fault."""
        for station in set(self._stations).difference(stations):
            self._clear(station.id)
            for failures in self._failures.values():
                failures.pop(station.id, None)
        self._stations = stations

    def forget(self, robot: str) -> None:
        self._failures.pop(robot, None)

    def describe(self, station: Station) -> str:
        """Return the station's fault in words, or nothing."""
        return fault.text if (fault := self._faults.get(station.id)) else ""

    def is_avoided(self, station: Station) -> bool:
        """Return whether the station has a fault that is no robot's own."""
        fault = self._faults.get(station.id)
        return fault is not None and not self._fails_everywhere(fault.robot, station)

    def has_failed(self, robot: str, station: Station, *, within: float) -> bool:
        """Return whether the robot has failed at the station `within` so many seconds."""
        failed_at = self._failures[robot].get(station.id)
        return failed_at is not None and self._context.now.clock - failed_at.clock < within

    def note_failure(self, robot: str, station: Station, reason: str) -> None:
        """Record that a robot has failed at a station. `reason` follows the robot's name."""
        if station not in self._stations:
            return
        now, text = self._context.now, f"{robot} {reason}"
        self._failures[robot][station.id] = now
        if self._fails_everywhere(robot, station):
            if self.is_avoided(station):
                return
            if len(self._of_same_kind(station)) > 1:
                text += f"; it has failed at every {_noun(station)}, so the fault may be its own"
        self._faults[station.id] = _Fault(robot, text, now)
        self._alerts.set(_source(station.id), f"{station.label} has failed: {text}")

    def note_success(self, robot: str, station: Station) -> None:
        failures = self._failures[robot]
        if station.id in self._faults:
            self._alerts.log(f"{station.label} works again")
            self._clear(station.id)
        for other in self._of_same_kind(station):
            failures.pop(other.id, None)

    def expire(self) -> None:
        """End the faults that have lasted for `station_retry_delay`."""
        now, delay = self._context.now, self._context.settings.station_retry_delay
        for station, fault in list(self._faults.items()):
            if now.surely_after(fault.since, delay):
                self._alerts.log(f"station {station!r} is tried again")
                self._clear(station)

    def _clear(self, station: str) -> None:
        self._faults.pop(station, None)
        self._alerts.clear(_source(station))

    def _of_same_kind(self, station: Station) -> list[Station]:
        return [other for other in self._stations if other.kind == station.kind]

    def _fails_everywhere(self, robot: str, station: Station) -> bool:
        return all(other.id in self._failures[robot] for other in self._of_same_kind(station))


def _source(station: str) -> str:
    return f"station {station}"


def _noun(station: Station) -> str:
    return "charger" if station.kind == "charger" else "unload station"
