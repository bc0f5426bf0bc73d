"""Plans for the least weighted flow time, against every plan of small problems."""

import itertools
import math
import random

import pytest

from cmrta_ros import InputError, Problem, Robot, Task, solve
from cmrta_ros.model.shortfall import weighted_lateness

WEIGHT = 0.1


def least_on_one_route(robot, tasks):
    stops = [(task, stop) for task in tasks for stop in (task, task.dropoff) if stop]
    least = math.inf
    for order in itertools.permutations(stops):
        place, time, value, carried = robot.position, 0.0, 0.0, set()
        for task, stop in order:
            time += math.dist(place, stop.position) + stop.service_time
            place = stop.position
            if task.dropoff and stop is task:
                carried.add(task.id)
            elif task.dropoff and task.id not in carried:
                break
            else:
                value += WEIGHT * time + max(0.0, time - task.deadline)
        else:
            least = min(least, value)
    return least


@pytest.mark.parametrize("seed", range(15))
def test_the_lateness_with_the_weighted_flow_time_is_the_least_possible(seed):
    rng = random.Random(seed)

    def point():
        return rng.uniform(0, 20), rng.uniform(0, 20)

    robots = [Robot(name, *point(), end="open") for name in "ab"]
    tasks = [
        Task(
            f"t{number}",
            *point(),
            service_time=rng.uniform(0, 5),
            deadline=rng.choice([math.inf, rng.uniform(10, 40)]),
            dropoff=point() if number < 2 else None,
        )
        for number in range(4)
    ]
    least = min(
        sum(
            least_on_one_route(robot, [t for t, o in zip(tasks, owners, strict=True) if o is robot])
            for robot in robots
        )
        for owners in itertools.product(robots, repeat=len(tasks))
    )
    problem = Problem(robots, tasks, flow_weight=WEIGHT)
    front = solve(problem, iterations=10, seed=seed, threads=1)
    assert weighted_lateness(problem, front.pick()) == pytest.approx(least, abs=1e-4)
    assert not front.optimal


def test_it_reorders_a_plain_problem_and_is_no_part_of_the_lateness():
    robots, tasks = [Robot("a", 0, 0, end="open")], [Task("lone", -2, 0)]
    tasks += [Task(f"t{number}", 3, 0) for number in range(5)]
    plans = [solve(Problem(robots, tasks, flow_weight=w), iterations=5).pick() for w in (0, 1)]
    assert [plan.routes[0].tasks.index("lone") for plan in plans] == [0, 5]
    assert plans[1].lateness == 0


def test_a_weight_out_of_range_is_refused_and_so_is_the_papers_engine():
    with pytest.raises(InputError, match="flow_weight"):
        Problem([], [], flow_weight=2)
    with pytest.raises(InputError, match="flow_weight"):
        solve(Problem([Robot("a", 0, 0)], [Task("t", 1, 0)], flow_weight=1), engine="paper")


def test_one_iteration_beats_always_taking_the_delivery_that_ends_soonest():
    rng = random.Random(0)
    robots = [Robot(name, 10, 10, end="open", capacity=1) for name in "abcd"]
    points = [(rng.uniform(0, 20), rng.uniform(0, 20)) for _ in range(400)]
    tasks = [Task(str(n), *points[n], load=1, dropoff=points[-1 - n]) for n in range(200)]

    def seconds_for(task, place):
        return math.dist(place, task.position) + math.dist(task.position, task.dropoff.position)

    free, left, by_rule = [(0.0, robot.position) for robot in robots], set(tasks), 0.0
    while left:
        (time, place), *free = sorted(free)
        left.remove(task := min(left, key=lambda each: seconds_for(each, place)))
        free.append((time + seconds_for(task, place), task.dropoff.position))
        by_rule += free[-1][0]

    plan = solve(Problem(robots, tasks, flow_weight=1), iterations=1).pick()
    ends = [v.departure for route in plan.routes for v in route.visits if v.kind == "dropoff"]
    assert len(ends) == len(tasks)
    assert sum(ends) < by_rule
