"""Copies of a schedule, which share their reservations for as long as they can."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from cmrta_ros.maps.roadmap import Roadmap
from cmrta_ros.traffic import Vehicle
from cmrta_ros.traffic.schedule import Schedule
from cmrta_ros.traffic.timed_path import TimedPath


@pytest.fixture
def schedule():
    points, ends = np.array([[0.0, 0.0], [1.0, 0.0]]), np.array([0, 1], dtype=np.intc)
    schedule = Schedule(Roadmap(points, ends, ends[::-1], np.ones(2), max_edge=1.0), 0.0)
    path = TimedPath.standing(points, [0, 0], 0.0, 0.0)._replace(held=1)
    schedule.set_path("a", path, Vehicle(0.3))
    schedule.set_path("b", TimedPath.standing(points[1:] + 5, [0], 0.0, 0.0), Vehicle(0.3))
    schedule.retime(0.0, {})
    return schedule


@pytest.mark.parametrize("grants_in_copy", [False, True])
def test_a_grant_changes_only_the_schedule_that_gives_it(schedule, grants_in_copy):
    granting, other = (schedule, schedule.copy())[:: -1 if grants_in_copy else 1]
    granting.extend_grant("a", math.inf, 2)
    other.extend_grant("a", math.inf, 1)
    assert (granting.paths["a"].held, other.paths["a"].held) == (2, 1)


def test_another_thread_gets_reservations_of_its_own(schedule):
    copy = schedule.copy()
    assert copy.reservations is schedule.reservations
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(lambda: copy.reservations).result() is not schedule.reservations
