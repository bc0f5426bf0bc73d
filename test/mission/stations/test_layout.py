"""Where robots stand at a station."""

import math
from itertools import combinations

import numpy as np
import pytest
from support.missions import charger, walled_floor

from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.mission.stations.layout import Layout
from cmrta_ros.model import StraightLines


def test_slots_lie_in_a_row_across_the_heading():
    layout = Layout([charger("c", 2, 3, yaw=math.pi / 2, slots=3)], StraightLines())
    np.testing.assert_allclose(layout.slots["c"], [(2, 3), (1.3, 3), (2.7, 3)])


def test_slots_keep_clear_of_walls_and_of_other_stations():
    floor = walled_floor()
    stations = [charger("c", 4.6, 3, yaw=math.pi / 2, slots=4), charger("d", 3.9, 3)]
    layout = Layout(stations, floor)
    points = layout.slots["c"] + layout.slots["d"]
    assert len(points) == 5
    assert all(x < 4.8 and floor.nearest_free((x, y)) == (x, y) for x, y in points)
    assert min(math.dist(*pair) for pair in combinations(points, 2)) >= 0.7 - 1e-9


def test_a_station_without_room_has_fewer_slots():
    cells = np.full((30, 30), 100, dtype=np.int8)
    cells[11:19, 11:19] = 0
    layout = Layout([charger("c", 1.5, 1.5, slots=3)], MapMetric(OccupancyMap(cells, 0.1)))
    assert layout.slots["c"] == [(1.5, 1.5)]
    assert layout.waiting_place((1.5, 1.5), (1.5, 1.5), []) is None


def test_waiting_places_leave_room_to_pass():
    layout, places = Layout([charger("c", 0, slots=2)], StraightLines()), []
    for _ in range(12):
        places.append(layout.waiting_place((0, 0), (3, 0), places))
    assert places[0] == pytest.approx((1.4, 0))
    assert min(math.dist(*pair) for pair in combinations(places, 2)) > 1
    assert min(math.dist(place, slot) for place in places for slot in layout.slots["c"]) > 1.39


@pytest.mark.parametrize(
    ("station", "point", "is_on"),
    [
        (charger("c", 2, 3, yaw=0), (3.2, 3), True),
        (charger("c", 2, 3, yaw=0), (3.3, 3), False),
        (charger("c", 2, 3, yaw=0), (1.3, 3), False),
        (charger("c", 2, 3), (2.7, 3), False),
        (charger("c", 2, 3, yaw=0, slots=2), (2.7, 3), False),
        (charger("c", 4.6, 3, yaw=0), (5.4, 3), False),
    ],
    ids=["a long dock", "beyond it", "behind", "no heading", "a row", "through a wall"],
)
def test_a_charger_with_a_heading_and_one_slot_includes_the_dock_ahead(station, point, is_on):
    assert Layout([station], walled_floor()).slot_at(point) == (("c", 0) if is_on else None)


def test_nobody_waits_beside_a_dock():
    layout = Layout([charger("c", 0, yaw=0)], StraightLines())
    assert layout.waiting_place((0, 0), (3, 0), []) == pytest.approx((2.1, 0))
