import math
import pickle

import numpy as np
import pytest
from support.floors import length
from support.sites import floor_with, ring, samples

from cmrta_ros import Problem, Robot, Task, solve
from cmrta_ros.maps import MapMetric
from cmrta_ros.maps.roadmap import Closure, Roadmap

SOUTH = Closure(((4.0, 0.5),), 0.7, "robot a, which is silent")
NORTH = Closure(((4.0, 4.5), (4.5, 4.5)), 0.7, "an obstacle that robot b met")
WEST, EAST = (2.0, 0.5), (6.0, 0.5)


@pytest.fixture(scope="module")
def metric():
    return MapMetric(ring())


def metres(metric, origin, destination):
    return metric.matrix(np.array([origin, destination]))[0, 1]


def test_ways_go_round_a_closure_and_the_plain_metric_is_unchanged(metric):
    closed = metric.with_closures([SOUTH])
    leg = closed.leg(WEST, EAST)
    assert 15.5 < metres(closed, WEST, EAST) == pytest.approx(length(leg))
    assert np.hypot(*(samples(leg) - SOUTH.points[0]).T).min() > SOUTH.radius
    assert metres(metric, WEST, EAST) == pytest.approx(4)
    assert closed.why_no_way(WEST, EAST) is None


def test_closures_replace_each_other_and_share_the_graph(metric):
    closed = metric.with_closures([SOUTH])
    assert closed.with_closures([]) is metric is metric.with_closures(())
    assert metres(closed.with_closures([NORTH]), WEST, EAST) == pytest.approx(4, rel=0.03)
    assert closed.roadmap.graph is metric.roadmap.graph
    assert closed.roadmap.closures == (SOUTH,)
    assert pickle.loads(pickle.dumps(closed)).why_blocked((4, 0.5)) == closed.why_blocked((4, 0.5))


def test_a_point_in_a_closure_is_blocked_but_may_be_left(metric):
    closed, point = metric.with_closures([SOUTH]), (4.0, 0.5)
    assert closed.why_blocked(point) == "blocked by robot a, which is silent"
    assert closed.can_leave(point)
    assert metres(closed, WEST, point) == math.inf
    assert [metres(closed, point, end) for end in (WEST, EAST)] == pytest.approx([2, 2], rel=0.05)


@pytest.mark.parametrize("y", [0.3, 0.5, 0.7])
def test_a_robot_at_the_rim_of_a_closure_does_not_leave_past_its_middle(metric, y):
    closed = metric.with_closures([SOUTH._replace(points=((4.0, y),))])
    assert 15.5 < metres(closed, (3.4, 0.5), EAST) < 20


def test_the_closure_that_cuts_the_way_is_named_and_not_one_with_a_way_round():
    hall = MapMetric(floor_with(12, 5, (5, 0, 7, 2), (5, 3, 7, 5)))
    door = Closure(((6.0, 2.5),), 0.7, "the one in the door")
    others = [Closure(((x, 2.5),), 0.7, "another") for x in (3.0, 9.0)]
    closed = hall.with_closures([others[0], door, others[1]])
    for ends in ([(1, 2.5), (11, 2.5)], [(11, 2.5), (1, 2.5)]):
        assert closed.why_no_way(*ends) == "the way is blocked by the one in the door"


def test_the_nearest_reachable_place_is_before_the_closure(metric):
    closed = metric.with_closures([SOUTH, NORTH])
    place = closed.nearest_reachable(WEST, EAST)
    assert place == pytest.approx((3.2, 0.5), abs=0.25)
    assert math.isfinite(metres(closed, WEST, place))
    assert closed.nearest_reachable(WEST, (0.5, 3.0)) == (0.5, 3.0)


def test_the_solver_names_the_blocker_of_a_task_and_of_an_end(metric):
    robots = [Robot("c", *WEST), Robot("d", *WEST, end=EAST)]
    tasks = [Task("near", 0.5, 3), Task("cut off", *EAST), Task("under", 4.1, 0.5)]
    problem = Problem(robots, tasks, metric=metric.with_closures([SOUTH, NORTH]))
    front = solve(problem, iterations=5)
    assert {each.task: SOUTH.cause in each.reason for each in front[0].unassigned} == {
        "cut off": True,
        "under": True,
    }
    assert f"no way leads from it to its end: the way is blocked by {SOUTH.cause}" in str(
        front.warnings
    )


def test_distances_are_kept_for_equal_closures_and_a_new_point_costs_two_searches(monkeypatch):
    metric, searches, search = MapMetric(ring()), [], Roadmap.search
    monkeypatch.setattr(Roadmap, "search", lambda *a, **k: searches.append(1) or search(*a, **k))
    points = np.array([(0.5, y) for y in np.linspace(0.5, 4.5, 12)] + [EAST])
    first = metric.with_closures([SOUTH]).matrix(points[1:])
    assert len(searches) == 12
    again = metric.with_closures([SOUTH]).matrix(points)
    assert len(searches) == 14
    assert np.array_equal(again[1:, 1:], first)
