import itertools

import numpy as np

from cmrta_ros.console.map_view import MapView
from cmrta_ros.console.preview import preview_routes
from cmrta_ros.console.state import State
from cmrta_ros.maps import OccupancyMap


def site():
    state = State()
    state.update("mission", {"robot_radius": 0.2})
    state.update("robots", {"a": {"pose": [1, 1, 0]}, "unplaced": {"pose": None}})
    state.update("stations", {"t": {"x": 1, "y": 3}})
    tasks = {"t": {"open": True, "x": 5, "y": 1}, "done": {"open": False, "x": 2, "y": 2}}
    state.update(
        "tasks", tasks | {"tote": {"open": True, "carrier": "a", "x": 2, "y": 2, "dropoff": [5, 3]}}
    )
    return state


def test_a_preview_has_only_the_stops_that_are_still_to_do():
    order = [("task", "done"), ("task", "forgotten"), ("pickup", "tote"), ("task", "t")]
    order += [("dropoff", "tote"), ("charge", "t")]
    routes = preview_routes({"a": order, "unplaced": order}, site(), None)
    assert routes == {"a": [(1, 1), (5, 1), (5, 3), (1, 3)]}


def test_on_a_map_it_goes_round_walls_and_keep_out_zones():
    cells = np.zeros((50, 60), dtype=np.int8)
    cells[:20, 29:31], cells[20:30, 29:31] = 100, 99
    map_view = MapView(OccupancyMap(cells, 0.1))
    line = preview_routes({"a": [("task", "t")]}, site(), map_view)["a"]
    assert (line[0], line[-1]) == ((1, 1), (5, 1))
    crossings = [(a, b) for a, b in itertools.pairwise(line) if a[0] < 3 <= b[0]]
    assert [min(a[1], b[1]) >= 2.95 for a, b in crossings] == [True]
