"""Short ways to set up and look at a simulated mission."""

import numpy as np

from benchmarks.missions.faulty_robot import FaultyRobot
from benchmarks.missions.point_simulation import PointSimulation
from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.mission import Settings, commands
from cmrta_ros.model import Pose, Robot, Station, Task
from cmrta_ros.protocol import Job, RobotProfile
from cmrta_ros.sim.headless.battery import Battery

_BATTERY_FIELDS = ("range", "full_range", "charge_rate")
QUICK = {"iterations": 3, "threads": 1, "return_to_start": False, "robot_timeout": 4.0}


def world_with(*robots, state_file=None, metric=None, stations=(), **settings):
    """Robots are (x, y) or (x, y, profile), and are named a, b, c and so on.

    One whose profile has `full_range` and `charge_rate` has a battery, with `range` in it.
    """
    world = PointSimulation(
        Settings(**QUICK | settings), state_file=state_file, metric=metric, stations=stations
    )
    for name, (x, y, *profile) in zip("abcdefgh", robots, strict=False):
        stated = dict(*profile)
        robot = world.add_robot(name, x, y, RobotProfile(**stated))
        if {"full_range", "charge_rate"} <= stated.keys():
            limits = {key: stated[key] for key in _BATTERY_FIELDS if key in stated}
            robot.battery = Battery(Robot(name, x, y, **limits))
    world.step()
    return world


def add_faulty(world, name, x, y=0, **limits):
    """Add a robot whose pose can be wrong. Its `limits` are configured on the allocator."""
    metric = world.mission.view().metric
    world.add(FaultyRobot(name, Pose(x, y), world.rng, RobotProfile(), metric))
    world.configure_robot(name, RobotProfile(**limits))
    return world.robots[name]


def robot_view(world, robot):
    return world.mission.view().robots[robot]


def job(name, x, y=0, *, repeat_after=0.0, revision=0, max_interval=0.0, **task):
    """`task` is as for `Task`, so `dropoff=(5, 0)` makes a delivery."""
    return Job(Task(name, x, y, **task), repeat_after, revision, max_interval=max_interval)


def charger(name, x, y=0, **station):
    return Station(name, x, y, kind="charger", **station)


def give(world, *jobs):
    """Add tasks, and step until the plan has them."""
    world.mission.apply(commands.SubmitTasks(jobs))
    next_plan(world)


def next_plan(world):
    number = world.mission.view().plan_number
    world.run_until(lambda: world.mission.view().plan_number > number, within=60)
    return world.mission.view().plan


def finish(world):
    world.run_until(lambda: not world.mission.view().open_tasks)


def routes(world):
    return {name: robot.task_ids for name, robot in world.mission.view().robots.items()}


def record(world, task):
    return world.mission.view().task(task)


def visits(world):
    """The task ids that each robot has really done, in order."""
    return {name: [stop.task_id for stop, _ in r.completed] for name, r in world.robots.items()}


def work_done(world, robot):
    """The kind and the task id of each stop that a robot has really done, in order."""
    return [stop.key for stop, _ in world.robots[robot].completed]


def walled_cells(*, door=True):
    """10 m by 10 m, with a wall at x = 5 and perhaps a door above y = 8."""
    cells = np.zeros((100, 100), dtype=np.int8)
    cells[: 80 if door else 100, 50] = 100
    return cells


def walled_floor(*, door=True, robot_radius=0.2):
    return MapMetric(OccupancyMap(walled_cells(door=door), 0.1), robot_radius=robot_radius)
