"""Seeded problems."""

import math
import random

from cmrta_ros import Pose, Problem, Robot, Task


def plain_problem(seed, task_count, robot_count, *, one_depot=True):
    rng = random.Random(seed)

    def point():
        return rng.uniform(0, 100), rng.uniform(0, 100)

    depot = point()
    robots = [Robot(f"r{n}", *(depot if one_depot else point())) for n in range(robot_count)]
    return Problem(robots, [Task(f"t{n}", *point()) for n in range(task_count)])


def mixed_problem(seed, task_count, robot_count):
    """Every constraint at once, tight enough that most problems leave some task out."""
    rng = random.Random(seed)
    share = task_count / robot_count

    def point():
        return rng.uniform(0, 100), rng.uniform(0, 100)

    def some_skills(chance):
        return [skill for skill in ("arm", "camera") if rng.random() < chance]

    robots = [
        Robot(
            f"r{n}",
            *point(),
            end=rng.choice(["start", "open", Pose(*point())]),
            speed=rng.choice([0.5, 1, 2]),
            capabilities=some_skills(0.7),
            range=rng.choice([math.inf, rng.uniform(30, 170) * math.sqrt(share)]),
            capacity=rng.choice([math.inf, round(rng.uniform(0.5, 3) * share)]),
            busy_for=rng.choice([0, 0, 20]),
        )
        for n in range(robot_count)
    ]
    tasks = [
        Task(
            f"t{n}",
            *point(),
            service_time=rng.choice([0, 5, 30]),
            requires=some_skills(0.2),
            load=rng.randint(0, 4),
            priority=rng.choice([0, 0, 1, 5, -1]),
        )
        for n in range(task_count)
    ]
    return Problem(robots, tasks, use_all_robots=rng.random() < 0.3)
