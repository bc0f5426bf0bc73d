import numpy as np
import pytest

from benchmarks.traffic.areas import Area
from benchmarks.traffic.floors import FLOORS, MAX_ROBOTS, floor_named
from benchmarks.traffic.referee import Referee
from cmrta_ros.sim.headless import Trace

# The second aisle of the floors "aisles" and "dead-ends".
AISLE = (3.0, 9.0, 4.0, 21.0)


def referee_of(*tracks, floor="aisles", areas=()):
    """The robots a, b, ... have one point for each second."""
    positions = np.swapaxes(np.array(tracks, dtype=float), 0, 1)
    poses = np.pad(positions, ((0, 0), (0, 0), (0, 1)))
    trace = Trace(tuple("abc"[: len(tracks)]), np.arange(len(poses), dtype=float), poses)
    return Referee(floor_named(floor).map, trace, 0.2, areas)


@pytest.mark.parametrize(("offset", "contacts"), [(0.0, 1), (0.4, 1), (0.42, 0)])
def test_robots_that_pass_between_two_samples_are_seen_to_touch(offset, contacts):
    referee = referee_of([(2, 2), (6, 2)], [(6, 2 + offset), (2, 2 + offset)])
    assert len(referee.robot_contacts()) == contacts
    assert referee.least_robot_gap == pytest.approx(offset - 0.4)
    assert not referee.wall_contacts()


@pytest.mark.parametrize(
    ("track", "touches"),
    [
        ([(3.5, 10), (3.21, 10)], False),
        ([(3.5, 10), (3.2, 10)], True),
        ([(3.5, 10), (5.5, 10)], True),
        ([(3.15, 8.85), (3.15, 8.85)], False),
        ([(3.14, 8.86), (3.14, 8.86)], True),
    ],
)
def test_a_wall_is_touched_at_its_side_at_its_corner_and_on_the_way_through_it(track, touches):
    assert bool(referee_of(track).wall_contacts()) == touches


@pytest.mark.parametrize(
    ("kind", "second_track", "is_broken"),
    [
        ("north", [(9, 2), (9, 2)], False),
        ("south", [(9, 2), (9, 2)], True),
        ("keepout", [(9, 2), (9, 2)], True),
        ("exclusive", [(3.5, 23), (3.5, 21)], False),
        ("exclusive", [(3.5, 23), (3.5, 20)], True),
    ],
)
def test_a_breach_of_each_kind_of_area_is_seen(kind, second_track, is_broken):
    referee = referee_of([(3.5, 10), (3.5, 12)], second_track, areas=[Area(kind, AISLE)])
    assert bool(list(referee.broken_rules())) == is_broken


@pytest.mark.parametrize(
    ("floor", "kind", "reachable"),
    [
        ("aisles", None, [True, False, True]),
        ("dead-ends", None, [True, False, False]),
        ("aisles", "north", [False, False, False]),
        ("aisles", "exclusive", [False, False, False]),
    ],
)
def test_what_can_be_reached_and_left_before_under_and_behind_a_dead_robot(floor, kind, reachable):
    referee = referee_of([(9, 2)], floor=floor, areas=[Area(kind, AISLE)] if kind else [])
    places, dead = [(3.5, 12), (3.5, 15.2), (3.5, 18)], {"avoided": [(3.5, 15)], "distance": 0.4}
    assert referee.can_reach("a", places, wall_clearance=0.35)
    assert [referee.can_reach("a", [p], wall_clearance=0.35, **dead) for p in places] == reachable


@pytest.mark.parametrize("name", FLOORS)
def test_every_fleet_gets_the_same_targets_and_can_reach_them(name):
    floor = floor_named(name)
    few, many = floor.problem(2, seed=1), floor.problem(MAX_ROBOTS, seed=1)
    assert (few.tasks, few.robots, len(many.robots)) == (many.tasks, many.robots[:2], MAX_ROBOTS)
    referee = referee_of([floor.starts[0]], floor=name, areas=floor.areas)
    assert referee.can_reach("a", [*many.points(), *floor.bays], wall_clearance=0.35)
