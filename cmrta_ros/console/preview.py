"""The routes of a plan that is not followed, of which the front gives only the order."""

from collections.abc import Iterator, Mapping, Sequence

from cmrta_ros.console.map_view import MapView
from cmrta_ros.console.state import Json, State
from cmrta_ros.model import Point

# By robot, the kind and the id of each stop.
StopSequences = Mapping[str, Sequence[Sequence[str]]]


def preview_routes(
    stop_sequences: StopSequences, state: State, map_view: MapView | None
) -> dict[str, list[Point]]:
    """Return for each robot a line from where it is now through the stops that are still to do."""
    stops = {
        name: [(pose[0], pose[1]), *_positions(order, state)]
        for name, order in stop_sequences.items()
        if (pose := state.get("robots", name, {}).get("pose"))
    }
    if not map_view:
        return stops
    lines = map_view.ways(list(stops.values()), state.get("mission", "robot_radius", 0.0))
    return dict(zip(stops, lines, strict=True))


def _positions(order: Sequence[Sequence[str]], state: State) -> Iterator[Point]:
    for kind, name in order:
        item: Json = state.get("stations" if kind in ("charge", "unload") else "tasks", name, {})
        if not item or item.get("open") is False:
            continue
        if kind == "dropoff":
            if dropoff := item.get("dropoff"):
                yield dropoff[0], dropoff[1]
        elif not item.get("carrier"):
            yield item["x"], item["y"]
