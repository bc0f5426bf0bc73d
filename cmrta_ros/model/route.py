"""One robot's part of a plan."""

from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass, field

from cmrta_ros.model.visit import Visit


class _LazyVisits:
    """A field that takes visits, or a function that makes them, and reads as a tuple of visits.

    A front can hold 750,000 visits, and most callers read those of one plan at most.
    """

    def __get__(self, route: object, owner: object = None) -> tuple[Visit, ...]:
        if route is None:
            return ()
        visits = vars(route).get("visits", ())
        if callable(visits):
            visits = vars(route)["visits"] = tuple(visits())
        return tuple(visits)

    def __set__(
        self, route: object, visits: "Iterable[Visit] | Callable[[], Iterable[Visit]] | _LazyVisits"
    ) -> None:
        # A dataclass passes the descriptor itself as the field's default.
        if not isinstance(visits, _LazyVisits):
            vars(route)["visits"] = visits if callable(visits) else tuple(visits)


@dataclass(frozen=True)
class Route:
    """The schedule of one robot.

    Attributes:
        tasks: The ids of its tasks, in the order of its visits.
        cost: Seconds: `distance` / speed, plus the service times and the robot's `busy_for`.
        distance: Metres, the way to the robot's end included.
        stranded: The robot cannot reach its end, or is somewhere it cannot drive. It stays put,
            after those of its locked tasks that it can do.
        waiting: Seconds in which it neither drives nor works, which `cost` does not count.
        visits: When it is where, with what load and range. They follow from the problem and
            `tasks`, so routes are compared without them.
    """

    robot: str
    tasks: tuple[str, ...]
    cost: float
    distance: float
    stranded: bool = False
    _: KW_ONLY
    waiting: float = field(default=0.0, repr=False)
    visits: _LazyVisits = field(default=_LazyVisits(), repr=False, compare=False)

    @property
    def finish(self) -> float:
        """Seconds from the start of the plan until the robot is done and at its end."""
        return self.cost + self.waiting
