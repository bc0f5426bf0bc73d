"""Neighbour lists, against sorting all distances."""

import numpy as np
import pytest

from cmrta_ros.routing.neighbours import nearest_in_plane, nearest_in_rows, nearest_in_table


def assert_are_nearest(lists, distances):
    count = len(distances)
    assert lists.shape == (count, min(count - 1, 32))
    for point, row in enumerate(lists.tolist()):
        assert len({point, *row}) == len(row) + 1
        others = np.sort(np.delete(distances[point], point))
        assert distances[point, row].tolist() == others[: len(row)].tolist()


@pytest.mark.parametrize("count", [1, 2, 33, 34, 300])
@pytest.mark.parametrize("sides", [(10**6, 10**6), (6, 6), (1, 1000), (1, 1)])
def test_points_get_their_nearest_others_even_on_one_line_or_spot(count, sides):
    points = np.random.default_rng(count).integers(sides, size=(count, 2)).astype(float)
    squares = np.square(points[:, np.newaxis] - points).sum(axis=2)
    assert_are_nearest(nearest_in_plane(points), squares)


@pytest.mark.parametrize("count", [1, 2, 33, 100])
@pytest.mark.parametrize("forbidden_share", [0, 0.95])
def test_a_table_is_read_by_the_shorter_way_at_the_given_rows(count, forbidden_share):
    rng = np.random.default_rng(count)
    table = np.where(rng.random((120, 120)) < forbidden_share, np.inf, rng.random((120, 120)))
    rows = rng.integers(120, size=count)
    distances = np.minimum(table, table.T)[np.ix_(rows, rows)]
    assert_are_nearest(nearest_in_table(table.T, rows), distances)


@pytest.mark.parametrize("count", [1, 2, 33, 100])
@pytest.mark.parametrize("forbidden_share", [0, 0.95])
def test_a_symmetric_table_is_read_among_its_first_points_only(count, forbidden_share):
    rng = np.random.default_rng(count)
    table = np.where(rng.random((120, 120)) < forbidden_share, np.inf, rng.random((120, 120)))
    table = np.minimum(table, table.T)
    assert_are_nearest(nearest_in_rows(table, count), table[:count, :count])


@pytest.mark.parametrize("threads", [1, 3])
def test_threads_share_the_rows_of_a_large_symmetric_table(threads):
    table = np.random.default_rng(0).random((1010, 1010))
    table += table.T
    assert_are_nearest(nearest_in_rows(table, 1003, threads), table[:1003, :1003])
