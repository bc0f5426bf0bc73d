"""An independent check of plans, and the exact front of small problems. Uses no solver code."""

import itertools
import math

import numpy as np
import pytest

from cmrta_ros import StraightLines

SLACK = 1e-9


def distance_function(problem):
    if problem.metric == StraightLines():
        return math.dist
    points = problem.points()
    table = problem.metric.matrix(np.array(points))
    row = {point: index for index, point in enumerate(points)}
    return lambda origin, destination: table[row[origin], row[destination]]


def drive(robot, tasks, distance):
    """Return the (cost, metres) of a route, or None if it breaks a constraint."""
    stops = [(robot.x, robot.y), *((task.x, task.y) for task in tasks)]
    if robot.end == "start":
        stops.append(stops[0])
    elif robot.end != "open":
        stops.append((robot.end.x, robot.end.y))
    metres = sum(itertools.starmap(distance, itertools.pairwise(stops)))
    if (
        math.isinf(metres)
        or metres > robot.range + SLACK
        or sum(task.load for task in tasks) > robot.capacity + SLACK
        or any(not task.requires <= robot.capabilities for task in tasks)
        or any(robot.name not in (task.robots or [robot.name]) for task in tasks)
        or any(robot.name in task.excluded_robots for task in tasks)
        or tuple(task.id for task in tasks[: len(robot.locked)]) != robot.locked
    ):
        return None
    return metres / robot.speed + sum(task.service_time for task in tasks) + robot.busy_for, metres


def check_plan(problem, plan):
    distance = distance_function(problem)
    tasks = {task.id: task for task in problem.tasks}
    assert [route.robot for route in plan.routes] == [robot.name for robot in problem.robots]
    served = [task for route in plan.routes for task in route.tasks]
    assert sorted(served + [left.task for left in plan.unassigned]) == sorted(tasks)
    assert all(left.reason for left in plan.unassigned)
    for robot, route in zip(problem.robots, plan.routes, strict=True):
        driven = drive(robot, [tasks[task] for task in route.tasks], distance)
        if route.stranded:
            assert driven is None
            assert (route.tasks, route.cost, route.distance) == ((), 0, 0)
        else:
            assert driven is not None, f"{route} breaks a constraint"
            assert (route.cost, route.distance) == pytest.approx(driven)
            _check_visits(robot, [tasks[task] for task in route.tasks], route, distance)


def _check_visits(robot, tasks, route, distance):
    here, clock, load, left = robot.position, robot.busy_for, 0, robot.range
    for task, visit in zip(tasks, route.visits, strict=True):
        metres = distance(here, task.position)
        arrival = clock + metres / robot.speed
        here, clock, load = task.position, arrival + task.service_time, load + task.load
        left -= metres
        assert (visit.id, visit.x, visit.y) == (task.id, *here)
        found = (visit.arrival, visit.start, visit.departure, visit.load)
        assert math.dist(found, (arrival, arrival, clock, load)) <= SLACK * (1 + clock)
        assert visit.range is None if math.isinf(left) else abs(visit.range - left) <= 1e-6
        assert visit.departure <= route.finish == route.cost


def check_front(problem, front):
    for plan in front:
        check_plan(problem, plan)
        assert front.bounds.total <= plan.total * (1 + SLACK)
        assert front.bounds.longest <= plan.longest * (1 + SLACK)
    for earlier, later in itertools.pairwise(front):
        assert earlier.total < later.total
        assert earlier.longest > later.longest


def served_by_priority(problem, ids):
    levels = sorted({task.priority for task in problem.tasks}, reverse=True)
    priorities = [task.priority for task in problem.tasks if task.id in ids]
    return [priorities.count(level) for level in levels]


def exact_front(problem):
    """Try every plan. Return the tasks served at each priority, and the (total, longest) front."""
    distance = distance_function(problem)
    options = [_cheapest_routes(robot, problem.tasks, distance) for robot in problem.robots]
    needs_tasks = [drive(robot, [], distance) is None for robot in problem.robots]
    best_rank, costs = None, []
    for choice in _disjoint_choices(options, frozenset()):
        served = served_by_priority(problem, frozenset().union(*choice))
        working = sum(map(bool, choice)) if problem.use_all_robots else 0
        rank = (served, working, sum(map(bool, itertools.compress(choice, needs_tasks))))
        if best_rank is None or rank > best_rank:
            best_rank, costs = rank, []
        if rank == best_rank:
            each = [option[ids] for option, ids in zip(options, choice, strict=True)]
            costs.append((sum(each), max(each)))
    front = []
    for total, longest in sorted(costs, key=lambda pair: (round(pair[0], 8), pair[1])):
        if not front or longest < front[-1][1] - SLACK:
            front.append((total, longest))
    return best_rank[0], front


def _cheapest_routes(robot, tasks, distance):
    # A robot that cannot drive straight to its end stays put without tasks, at no cost.
    cheapest = {} if robot.locked else {frozenset(): 0.0}
    for size in range(len(tasks) + 1):
        for chosen in itertools.combinations(tasks, size):
            driven = [drive(robot, order, distance) for order in itertools.permutations(chosen)]
            if any(driven):
                cheapest[frozenset(task.id for task in chosen)] = min(filter(None, driven))[0]
    return cheapest


def _disjoint_choices(options, taken):
    if not options:
        yield ()
        return
    for ids in options[0]:
        if not ids & taken:
            for rest in _disjoint_choices(options[1:], taken | ids):
                yield (ids, *rest)
