"""One robot's part of a plan."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field, fields
from operator import attrgetter
from typing import Any

from cmrta_ros.model.visit import Visit, VisitArrays


class _VisitsSlot:
    """Holds a route's visits outside of `vars(route)`, which callers encode as JSON."""

    __slots__ = ("_visits",)
    _visits: VisitArrays | tuple[Visit, ...]

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "visits": self._visits}

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        # Older pickles have no visits.
        for name, value in {"visits": (), **state}.items():
            object.__setattr__(self, name, value)


class _LazyVisits:
    """A field that reads as a tuple of visits, and makes them from `VisitArrays` when first read.

    A front can hold 750,000 visits, and most callers read those of one plan at most.
    """

    def __get__(self, route: _VisitsSlot | None, owner: object = None) -> tuple[Visit, ...]:
        if route is None:
            return ()
        visits = tuple(route._visits)
        object.__setattr__(route, "_visits", visits)
        return visits

    def __set__(
        self, route: _VisitsSlot, visits: "Iterable[Visit | Mapping[str, Any]] | _LazyVisits"
    ) -> None:
        # A dataclass passes the descriptor itself as the field's default.
        if isinstance(visits, _LazyVisits):
            visits = ()
        elif not isinstance(visits, VisitArrays):
            # `Route(**asdict(route))` gives each visit as a mapping.
            visits = tuple(Visit(**v) if isinstance(v, Mapping) else v for v in visits)
        object.__setattr__(route, "_visits", visits)


@dataclass(frozen=True)
class Route(_VisitsSlot):
    """The schedule of one robot.

    Attributes:
        tasks: The ids of its tasks, each once, in the order of their first visits.
        cost: Seconds: `distance` / speed, plus the service times and the robot's `busy_for`.
        distance: Metres, the way to the robot's end included.
        stranded: The robot cannot reach its end, or is somewhere it cannot drive. It stays put,
            after those of its locked tasks that it can do.
        waiting: Seconds in which it waits for a window or a slot, which `cost` does not count.
        charging: Seconds in which it charges, which `cost` does not count either.
        lateness: The sum of the seconds by which its tasks are finished after their deadlines.
        visits: When it is where, with what load and range. Routes are compared without them.
    """

    robot: str
    tasks: tuple[str, ...]
    cost: float
    distance: float
    stranded: bool = False
    _: KW_ONLY
    waiting: float = field(default=0.0, repr=False)
    charging: float = field(default=0.0, repr=False)
    lateness: float = field(default=0.0, repr=False)
    visits: _LazyVisits = field(default=_LazyVisits(), repr=False, compare=False)

    @property
    def finish(self) -> float:
        """Seconds from the start of the plan until the robot is done and at its end."""
        return self.cost + self.waiting + self.charging


def visit_rows(route: Route) -> Iterator[tuple[Any, ...]]:
    """Return the values of each visit in the order of `Visit`'s fields, without making any."""
    if isinstance(route._visits, VisitArrays):
        return route._visits.rows()
    return map(attrgetter(*(each.name for each in fields(Visit))), route._visits)


def visit_arrays(route: Route) -> VisitArrays:
    """Return the arrays of a route that was just scheduled, without making its `Visit` objects."""
    if not isinstance(route._visits, VisitArrays):
        raise ValueError(f"the route of {route.robot!r} has no visits, or they have been read")
    return route._visits
