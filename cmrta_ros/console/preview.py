"""The routes of a plan that is not followed, of which the front gives only the order."""

from collections.abc import Iterator, Mapping, Sequence

from cmrta_ros.console.floor import Floor
from cmrta_ros.console.state import Json, State
from cmrta_ros.model import Point

# By robot, the kind and the id of each stop.
Orders = Mapping[str, Sequence[Sequence[str]]]


def preview_routes(orders: Orders, state: State, floor: Floor | None) -> dict[str, list[Point]]:
    """Return for each robot a line from where it is now through the stops that are still to do."""
    dropoffs = {
        visit[1]: (visit[2], visit[3])
        for visits in state.section("visits").values()
        for visit in visits
        if visit[0] == "dropoff"
    }
    stops = {
        name: [(pose[0], pose[1]), *_positions(order, state, dropoffs)]
        for name, order in orders.items()
        if (pose := state.get("robots", name, {}).get("pose"))
    }
    if not floor:
        return stops
    lines = floor.ways(list(stops.values()), state.get("mission", "robot_radius", 0.0))
    return dict(zip(stops, lines, strict=True))


def _positions(
    order: Sequence[Sequence[str]], state: State, dropoffs: Mapping[str, Point]
) -> Iterator[Point]:
    for kind, name in order:
        item: Json = state.get("stations" if kind in ("charge", "unload") else "tasks", name, {})
        if not item or item.get("open") is False:
            continue
        if kind == "dropoff":
            yield from filter(None, [dropoffs.get(name)])
        elif not item.get("carrier"):
            yield item["x"], item["y"]
