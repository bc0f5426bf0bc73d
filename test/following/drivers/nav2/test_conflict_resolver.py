"""Robots that Nav2 drives, and that meet."""

import random

import numpy as np
import pytest
from support.nav2_model import SECONDS_OF_RECOVERIES, Nav2Robot, drive

from cmrta_ros.following.avoidance import Intent, Rank, WorldModel
from cmrta_ros.following.drivers.nav2.conflict_resolver import Nav2ConflictResolver
from cmrta_ros.maps import OccupancyMap
from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import Pose
from cmrta_ros.protocol import DONE, Stop


def floor(width, *, east_room=True):
    """Rooms up to x = 4 and from x = 9, and between them an aisle from y = 2 upwards."""
    cells = np.full((50, 130), 100, dtype=np.int8)
    cells[1:-1, 1:40] = cells[20 : 20 + round(width * 10), 40:90] = 0
    cells[1:-1, 90:-1] = 0 if east_room else 100
    return OccupancyMap(cells, 0.1)


AISLE, MIDDLE = floor(0.9), 2.45
WEST, EAST = (1.0, 1.0), (12.0, 4.0)


def head_on(west_x, east_x, names="ab", on=AISLE, **options):
    return [
        Nav2Robot(names[0], on, (west_x, MIDDLE), EAST, **options),
        Nav2Robot(names[1], on, (east_x, MIDDLE), WEST, **options),
    ]


def all_arrive(robots):
    seconds = drive(robots)
    assert [robot.outcomes for robot in robots] == [[DONE] * len(r.stops) for r in robots]
    return seconds


@pytest.mark.parametrize("seed", range(6))
def test_two_that_come_head_on_to_an_aisle_or_in_it_both_get_through(seed):
    rng = random.Random(seed)
    west_x = rng.uniform(2, 8)
    robots = head_on(west_x, rng.uniform(west_x + 0.7, 11), rng.sample("ab", 2))
    all_arrive(robots)
    assert not [goal for robot in robots for goal in robot.nav2.goals if goal.state == "aborted"]


def test_without_a_map_neither_makes_way_and_the_failure_names_the_other():
    robots = head_on(5, 8, has_map=False)
    assert drive(robots) > 90
    assert robots[0].outcomes[0].reason == "held up by b for too long"


def test_a_robot_whose_map_is_withdrawn_while_it_makes_way_drives_on():
    world_model = WorldModel("a")
    world_model.walls = Walls(AISLE)
    resolver = Nav2ConflictResolver(
        world_model, Stop(Pose(12, MIDDLE)), (5, MIDDLE), speed=0.4, timeout=90
    )
    way = (8, MIDDLE), (1, MIDDLE)
    world_model.receive_intent(Intent("b", Pose(*way[0]), 0.2, 0.4, 0.4, way, Rank(0, "b")), 0)
    resolver.update((5, MIDDLE), (), 0)
    assert resolver.yields_to == "b"
    world_model.walls = None
    resolver.update((5, MIDDLE), (), 1)
    assert (resolver.yields_to, resolver.holding_point) == ("", None)


def test_the_higher_rank_backs_out_for_one_that_is_cornered():
    dead_end = floor(0.9, east_room=False)
    cornered = Nav2Robot("a", dead_end, (8, MIDDLE), WEST)
    all_arrive([cornered, Nav2Robot("b", dead_end, (5, MIDDLE), (8.5, MIDDLE))])


@pytest.mark.parametrize("names", ["abc", "acb", "cab"])
def test_one_that_follows_another_into_the_aisle_backs_out_with_it(names):
    follower = Nav2Robot(names[2], AISLE, (5, MIDDLE), (12, 1))
    all_arrive([*head_on(6, 8.5, names), follower])


def test_a_robot_waits_by_the_wall_of_a_corridor_that_is_wide_enough_for_two():
    corridor = OccupancyMap(np.pad(np.zeros((18, 200), np.int8), 1, constant_values=100), 0.1)
    ends = (10, 1.0), (16, 1.0)
    robots = [Nav2Robot("a", corridor, *ends), Nav2Robot("b", corridor, ends[1], (2, 1.0))]
    places = []
    move = robots[0].move
    robots[0].move = lambda seconds: places.append(robots[0].pose.position) or move(seconds)
    all_arrive(robots)
    assert min(x for x, _ in places) > 9


def test_a_robot_at_work_in_the_aisle_costs_the_one_behind_it_no_attempt():
    work = 2 * SECONDS_OF_RECOVERIES
    worker = Nav2Robot("a", AISLE, (6, MIDDLE), (6.5, MIDDLE), (12, 1), service_time=work)
    behind = Nav2Robot("b", AISLE, (3, MIDDLE), EAST)
    all_arrive([worker, behind])
    assert behind.nav2.goals[0].state == "aborted"


def test_a_target_that_cannot_be_reached_still_fails_with_a_robot_parked_nearby():
    dead_end = floor(0.9, east_room=False)
    robot = Nav2Robot("a", dead_end, (3, MIDDLE), EAST)
    assert drive([robot, Nav2Robot("b", dead_end, (2, 1))]) < 3 * SECONDS_OF_RECOVERIES
    assert robot.outcomes[0].reason == "Nav2 aborted: error 208, no path"
