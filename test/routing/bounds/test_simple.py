import pytest

from cmrta_ros import DistanceTable, Pose, Problem, Robot, Task, solve
from cmrta_ros.routing.bounds import SimpleBounds
from cmrta_ros.routing.presolve import Presolved


def test_the_farthest_round_trip_bounds_the_longest_route():
    robots = [Robot("slow", 0, 0), Robot("fast", 0, 0, speed=2)]
    problem = Problem(robots, [Task("near", 1, 0), Task("far", 0, 30, service_time=4)])
    assert solve(problem, iterations=1).bounds.longest == 34


RING = [(0, 1), (0, 2), (1, 2), (2, 2), (2, 1), (2, 0), (1, 0)]


def test_a_spanning_tree_and_a_leg_home_bound_the_total():
    problem = Problem([Robot("r", 0, 0)], [Task(str(n), *place) for n, place in enumerate(RING)])
    front = solve(problem, iterations=5)
    assert (front.bounds.total, front.pick().total) == pytest.approx((8, 8))


def test_when_tasks_are_left_out_the_shortest_legs_of_the_rest_bound_the_total():
    tasks = [Task(str(n), *place, load=1) for n, place in enumerate(RING)]
    instance = Presolved(Problem([Robot("r", 0, 0, capacity=6)], tasks)).instance
    assert SimpleBounds(instance).for_served(6).total == pytest.approx(6)


def test_the_drive_of_an_idle_robot_bounds_both_costs():
    robots = [Robot("near", 0, 0), Robot("far", 0, 50, end=Pose(40, 50))]
    bounds = SimpleBounds(Presolved(Problem(robots, [Task("a", 1, 0)])).instance).for_served(1)
    assert (bounds.total, bounds.longest) == (40, 40)


def test_a_shortcut_through_another_task_is_allowed_for():
    table = DistanceTable([(0, 0), (1, 0), (2, 0)], [[0, 1, 50], [50, 0, 1], [1, 50, 0]])
    problem = Problem([Robot("r", 0, 0)], [Task("a", 1, 0), Task("b", 2, 0)], metric=table)
    front = solve(problem, iterations=5)
    assert front.bounds.longest == front.pick().longest == 3


def test_with_no_time_the_hardest_task_is_still_costed_for_each_robot():
    robots = [Robot(f"r{n}", -n, 0, speed=1 + (n == 99)) for n in range(100)]
    tasks = [Task(str(n), n, 0) for n in range(1, 51)]
    instance = Presolved(Problem(robots, tasks)).instance
    assert SimpleBounds(instance, time_limit=0).for_served(50).longest == 100
