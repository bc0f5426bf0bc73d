"""The plain case: a robot that runs nothing of ours, and follows its newest path."""

import math
import random

import pytest
from support.missions import give, job, record, robot_view, walled_floor, world_with

from cmrta_ros.mission import commands
from cmrta_ros.model import Pose


def follow(world, speed, *, turn_speed=math.inf, is_periodic=True):
    """Steer to the first stop until there is none. Return the poses driven through."""
    track = [Pose(0, 0, 0)]
    while stops := robot_view(world, "p").stops:
        assert world.now < 2000
        here, goal = track[-1], stops[0].pose
        turn = math.remainder(math.atan2(goal.y - here.y, goal.x - here.x) - here.yaw, math.tau)
        yaw = here.yaw + math.copysign(min(abs(turn), turn_speed / 4), turn)
        step = min(speed / 4, math.dist(here.position, goal.position)) * (
            abs(turn) <= turn_speed / 4
        )
        track.append(Pose(here.x + step * math.cos(yaw), here.y + step * math.sin(yaw), yaw))
        world.mission.apply(commands.ReportPose("p", track[-1], is_periodic=is_periodic))
        world.step()
    return track


def begin(*jobs, is_periodic=True, **settings):
    world = world_with(**settings)
    world.mission.apply(commands.ReportPose("p", Pose(0, 0, 0), is_periodic=is_periodic))
    give(world, *jobs)
    return world


def drive_through(world, points):
    for x, y in points:
        world.mission.apply(commands.ReportPose("p", Pose(x, y)))
        world.step()


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("speed", "turn_speed"), [(0.1, 0.5), (1.0, math.inf)])
def test_it_gets_within_a_tenth_of_a_metre_of_each_target_and_of_home(seed, speed, turn_speed):
    rng = random.Random(seed)
    spots = [(rng.uniform(0, 3), rng.uniform(0, 3)) for _ in range(10)]
    world = begin(*(job(str(n), *spot) for n, spot in enumerate(spots)), return_to_start=True)
    track = follow(world, speed, turn_speed=turn_speed)
    assert world.mission.view().done == 10
    assert max(min(math.dist(spot, pose.position) for pose in track) for spot in spots) <= 0.1
    assert math.hypot(*track[-1].position) <= 0.1


@pytest.mark.parametrize("is_periodic", [True, False])
def test_one_that_stops_within_the_arrival_radius_is_there(is_periodic):
    world = begin(job("t", 2), is_periodic=is_periodic)
    world.mission.apply(commands.ReportPose("p", Pose(1.6, 0), is_periodic=is_periodic))
    world.run(1)
    assert record(world, "t").state == "active"
    world.run(2)
    assert record(world, "t").state == "done"


@pytest.mark.parametrize(("aside", "state"), [(0.45, "done"), (0.55, "active")])
def test_one_that_passes_within_the_arrival_radius_was_there(aside, state):
    world = begin(job("t", 2))
    drive_through(world, [(x / 4, aside) for x in range(13)])
    assert record(world, "t").state == state


def test_one_that_passes_its_targets_in_another_order_was_at_each():
    world = begin(job("last", 6))
    drive_through(world, [(0.5, 0.3)])
    give(world, job("first", 2), job("second", 4))
    assert robot_view(world, "p").task_ids[0] == "last"
    drive_through(world, [(x / 4, 0.3) for x in range(3, 29)])
    assert not world.mission.view().open_tasks


def test_having_been_near_a_target_behind_a_wall_does_not_end_the_approach_early():
    world = world_with(metric=walled_floor(), arrival_radius=1.0)
    drive_through(world, [(4.75, 1)])
    give(world, job("t", 5.4, 1))
    way = [(4.75, y / 4) for y in range(4, 35)] + [(5.4, y / 4) for y in range(34, 4, -1)]
    drive_through(world, way)
    assert record(world, "t").state == "active"
    drive_through(world, [(5.4, 1)])
    assert record(world, "t").state == "done"


def test_a_pause_just_before_a_target_does_not_count_as_stopping_there():
    world = begin(job("t", 2), robot_timeout=60.0)
    drive_through(world, [(1, 0), (1.6, 0)])
    world.mission.apply(commands.SetPaused(True))
    world.run(10)
    world.mission.apply(commands.SetPaused(False))
    drive_through(world, [(1.6, 0), (1.6, 0), (1.8, 0)])
    assert record(world, "t").state == "active"
