"""Distances on drawn floors, against lengths worked out with pencil and paper."""

import math

import numpy as np
import pytest
from support.floors import closed_cells, crosses, drawn, length

from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.model import Pose

pytestmark = pytest.mark.filterwarnings("ignore:the map has no wall")


def distance(metric, a, b):
    """Return the matrix's distance, having checked that the leg is as long."""
    found = metric.matrix(np.array([a, b]))[0, 1]
    assert length(metric.leg(a, b)) == pytest.approx(found, abs=1e-5)
    return found


def floor_with_wall(*gaps, resolution=0.05):
    """A 10 m square with a wall from x = 4.9 to 5.1, open between each pair of heights."""
    cells = np.zeros((round(10 / resolution),) * 2, dtype=np.int8)
    wall = slice(round(4.9 / resolution), round(5.1 / resolution))
    cells[:, wall] = 100
    for low, high in gaps:
        cells[round(low / resolution) : round(high / resolution), wall] = 0
    return OccupancyMap(cells, resolution)


@pytest.mark.parametrize("degrees", range(0, 360, 17))
def test_open_floor_gives_the_straight_line_at_any_angle(degrees):
    metric = MapMetric(OccupancyMap(np.zeros((100, 100), dtype=int), 0.1))
    end = (5 + 4 * math.cos(math.radians(degrees)), 5 + 4 * math.sin(math.radians(degrees)))
    assert distance(metric, (5, 5), end) == pytest.approx(4, abs=1e-12)
    assert metric.leg((5, 5), end).tolist() == [[5, 5], list(end)]


def test_a_point_robot_bends_exactly_at_the_corners():
    metric = MapMetric(floor_with_wall((8, 10)), robot_radius=0)
    corners = [(1.9, 4), (4.9, 8), (5.1, 8), (8.1, 4)]
    assert metric.leg(corners[0], corners[-1]) == pytest.approx(np.array(corners), abs=1e-6)
    assert distance(metric, corners[0], corners[-1]) == pytest.approx(10.2)


@pytest.mark.parametrize("radius", [0.1, 0.22, 0.24, 0.25, 0.33, 0.5, 0.9])
def test_a_round_robot_follows_tangents_and_arcs_round_a_walls_end(radius):
    grid = floor_with_wall((7, 10))
    metric = MapMetric(grid, robot_radius=radius)
    a, b = (1.9, 3), (8.1, 3)
    turn = math.atan2(4, 3) + math.asin(radius / 5)
    exact = 2 * (math.sqrt(25 - radius**2) + radius * turn) + 0.2
    assert distance(metric, a, b) == pytest.approx(exact, rel=0.005)
    assert not crosses(grid, closed_cells(grid, radius), metric.leg(a, b))


@pytest.mark.parametrize(("gap", "fits"), [(0.45, True), (0.5, True), (0.4, False)])
def test_a_door_is_used_if_the_robot_fits(gap, fits):
    metric = MapMetric(floor_with_wall((5, 5 + gap)), robot_radius=0.22)
    assert math.isfinite(distance(metric, (2, 2), (8, 2))) == fits


@pytest.mark.parametrize("degrees", range(0, 91, 6))
def test_a_slanted_corridor_that_only_just_fits_is_open(degrees):
    radius, resolution, angle = 0.22, 0.05, math.radians(degrees)
    y, x = (np.mgrid[:120, :120] + 0.5) * resolution - 3.013
    from_axis = np.abs(y * math.cos(angle) - x * math.sin(angle))
    half_cell = resolution / 2 * (math.cos(angle) + math.sin(angle))
    grid = OccupancyMap(100 * (from_axis - half_cell > radius + 1e-4), resolution)
    along = 2.5 * np.array([math.cos(angle), math.sin(angle)])
    metric = MapMetric(grid, robot_radius=radius, snap_tolerance=0)
    assert distance(metric, tuple(3.013 - along), tuple(3.013 + along)) == pytest.approx(5)


@pytest.mark.parametrize("flip", [1, -1])
def test_a_diagonal_wall_one_cell_thick_does_not_leak(flip):
    metric = MapMetric(OccupancyMap(100 * np.eye(8, dtype=int)[::flip], 1), robot_radius=0)
    a, b = ((1.5, 6.5), (6.5, 1.5)) if flip == 1 else ((1.5, 1.5), (6.5, 6.5))
    assert distance(metric, a, b) == math.inf
    assert metric.leg(a, b).shape == (0, 2)
    assert not metric.in_sight(a, b)


def test_a_winding_corridor_one_cell_wide():
    grid = drawn("""
        .....
        ####.
        .....
        .####
        .....
    """)
    metric = MapMetric(grid, robot_radius=0)
    exact = 2 * math.hypot(3.5, 0.5) + 2 + math.hypot(3, 1)
    assert distance(metric, (0.5, 4.5), (4.5, 0.5)) == pytest.approx(exact, abs=1e-4)


def test_no_way_leads_round_the_outside_of_the_map():
    assert distance(MapMetric(floor_with_wall(), robot_radius=0), (1, 1), (9, 1)) == math.inf


def test_the_origins_yaw_turns_the_walls():
    """A quarter turn about (3, 1) takes the grid's (x, y) to the world's (3 - y, 1 + x)."""
    grid = OccupancyMap(floor_with_wall((8, 10)).cells, 0.05, Pose(3, 1, math.pi / 2))
    corners = [(-1, 2.9), (-5, 5.9), (-5, 6.1), (-1, 9.1)]
    leg = MapMetric(grid, robot_radius=0).leg(corners[0], corners[-1])
    assert leg == pytest.approx(np.array(corners), abs=1e-6)


def test_survey_coordinates_lose_no_precision():
    grid = OccupancyMap(floor_with_wall((8, 10)).cells, 0.05, Pose(500_000, 5_000_000))
    metric = MapMetric(grid, robot_radius=0)
    assert distance(metric, (500_001.9, 5_000_004), (500_008.1, 5_000_004)) == pytest.approx(10.2)


def test_a_resolution_from_a_message_gives_the_same_margin():
    cells = floor_with_wall((5, 5.5)).cells
    for resolution in (0.05, float(np.float32(0.05))):
        metric = MapMetric(OccupancyMap(cells, resolution), robot_radius=0.25)
        assert distance(metric, (2, 2), (8, 2)) == math.inf


def test_unknown_cells_block_unless_they_are_set_free():
    grid = drawn("..?..")
    ends = (0.5, 0.5), (4.5, 0.5)
    assert distance(MapMetric(grid), *ends) == math.inf
    assert distance(MapMetric(grid, unknown_is_free=True), *ends) == 4


def test_a_map_blocks_only_at_100_and_a_costmap_at_99():
    ends = (0.5, 0.5), (4.5, 0.5)
    assert distance(MapMetric(drawn(".~+~.")), *ends) == 4
    assert distance(MapMetric(drawn(".~+~."), is_costmap=True), *ends) == math.inf
    assert distance(MapMetric(drawn(".~~~."), is_costmap=True), *ends) == 4


def test_a_costmap_gets_no_second_margin():
    grid = drawn("..#.. ..+.. ..~.. ..+.. ..#..")
    metric = MapMetric(grid, robot_radius=2, is_costmap=True)
    assert distance(metric, (0.5, 2.5), (4.5, 2.5)) == 4
