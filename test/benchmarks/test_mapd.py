"""The grid warehouse's referee, and a small run that it judges."""

import random

import pytest

from benchmarks.traffic.mapd import referee
from benchmarks.traffic.mapd.fleet import Fleet
from benchmarks.traffic.mapd.referee import Record, Service
from benchmarks.traffic.mapd.warehouse import read_warehouse, warehouse_of

WAREHOUSE = warehouse_of(["ree", "r.@"], [(1, 0, 1), (0, 1, 0)])
POSITIONS = [[(0, 0), (0, 1)], [(1, 0), (0, 1)], [(2, 0), (1, 1)], [(1, 0), (1, 1)]]
SERVICES = {0: Service(0, 1, 2), 1: Service(0, 2, 3)}


def test_a_record_within_the_rules_has_its_service_time():
    record = Record(POSITIONS, SERVICES)
    assert referee.violations(WAREHOUSE, record) == []
    assert referee.service_time(WAREHOUSE, record) == 2
    assert referee.count_following(record) == 0


def test_entering_a_cell_that_another_leaves_is_allowed_but_counted():
    record = Record([*POSITIONS, [(0, 0), (1, 0)]], SERVICES)
    assert referee.violations(WAREHOUSE, record) == []
    assert referee.count_following(record) == 1


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ([(1, 1), (1, 1)], "share a cell"),
        ([(1, 1), (1, 0)], "swap cells"),
        ([(0, 1), (1, 1)], "no neighbour"),
        ([(1, 0), (2, 1)], "off the floor"),
    ],
)
def test_a_wrong_move_is_named(cells, words):
    (violation,) = referee.violations(WAREHOUSE, Record([*POSITIONS, cells], SERVICES))
    assert words in violation


@pytest.mark.parametrize(
    ("services", "words"),
    [
        ({0: SERVICES[0]}, "task 1 is not delivered"),
        (SERVICES | {0: Service(0, 0, 2)}, "before its release"),
        (SERVICES | {0: Service(1, 1, 2)}, "at another cell"),
        (SERVICES | {0: Service(0, 1, 4)}, "carries two tasks"),
    ],
)
def test_a_wrong_service_is_named(services, words):
    record = Record([*POSITIONS, [(2, 0), (1, 1)]], services)
    assert words in " ".join(referee.violations(WAREHOUSE, record))


def test_a_crowded_warehouse_is_served_within_the_rules_and_with_a_gap():
    grid = ["r.......r", "..eeeee..", "r.@@@@@.r", "..eeeee..", "r.......r"]
    rng = random.Random(0)
    warehouse = warehouse_of(grid, [(5 * (n // 6), *rng.sample(range(10), 2)) for n in range(24)])
    record = Fleet(warehouse).run()
    assert referee.violations(warehouse, record) == []
    assert referee.count_following(record) == 0
    assert len({service.robot for service in record.services.values()}) > 3


def test_endpoints_are_counted_row_by_row(tmp_path):
    (tmp_path / "small").mkdir()
    (tmp_path / "small/kiva-10-500-5.map").write_text("2,3\n3\n1\n5000\n.ee\ner@\n")
    (tmp_path / "small/kiva-1.task").write_text("1\n7\t2\t1\t0\t0\n")
    warehouse = read_warehouse(tmp_path, 10, "1")
    assert warehouse.starts == [(1, 1)]
    assert warehouse.deliveries == [(7, (0, 1), (2, 0))]
