import math
import random

import pytest
from support.traffic import (
    ONE_WAY_THROUGH,
    TWO_WAYS_THROUGH,
    done,
    finished,
    mission,
    position,
    robot,
    task,
)


def without_grants(world, name):
    """Give a robot a follower that keeps to no grants, as those of the first release."""
    released = world.fleet.robots[name]
    released._create_grant_driver = lambda: None
    released.restart()
    world.fleet.carries_intents = True


@pytest.mark.parametrize(
    ("metric", "start", "goal"),
    [
        (TWO_WAYS_THROUGH, (4, 4), (4, 0.5)),
        (TWO_WAYS_THROUGH, (13, 1), (1, 1)),
        (ONE_WAY_THROUGH, (13, 1), (1, 1)),
        (ONE_WAY_THROUGH, (3, 1), (13, 3)),
    ],
    ids=["across", "head-on, two ways", "head-on, one way", "ahead"],
)
def test_a_coordinated_robot_and_one_that_is_not_get_past_each_other(metric, start, goal):
    robots = [robot("a", 1, 1.5), robot("released", *start)]
    world = mission(metric, robots, [task("1", 15, 1, "a"), task("2", *goal, "released")])
    without_grants(world, "released")
    world.run(3)
    assert [each.follower.is_coordinated for each in world.robots] == [True, False]
    assert done(finished(world)) == {"1", "2"}


@pytest.mark.parametrize("seed", range(4))
def test_a_half_coordinated_fleet_leaves_only_what_an_idle_robot_shuts_off(seed):
    places = [(x, y) for x in (1, 2.5, 4, 12, 13.5, 15) for y in (1, 2.5, 4)]
    random.Random(seed).shuffle(places)
    robots = [robot(name, *places.pop()) for name in "abcd"]
    tasks = [task(f"{name}{number}", *places.pop(), name) for name in "abcd" for number in (1, 2)]
    world = mission(ONE_WAY_THROUGH, robots, tasks)
    for name in "ab":
        without_grants(world, name)
    result = world.run_to_end()
    assert not result.contacts
    assert done(result) >= {"a1", "a2", "b1", "b2"}
    # Nothing moves one that has ended in front of the lane.
    mouths = (5, 1), (11, 1)
    shutting = [n for n in "ab" if any(math.dist(position(world, n), m) < 1.1 for m in mouths)]
    for left in (each for each in result.tasks if not each.done):
        is_east = next(each.x for each in tasks if each.id == left.id) > 8
        assert is_east != (position(world, left.id[0])[0] > 8)
        assert any(left.reason.endswith(f"no way past robot {name}") for name in shutting)
