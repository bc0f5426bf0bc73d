"""Robots with bodies that meet, on drawn floors."""

import math

import numpy as np
import pytest

from benchmarks.missions.floor_fleet import FloorFleet
from cmrta_ros.files import read_map
from cmrta_ros.following import DONE, Follower, Stop, TimedWork
from cmrta_ros.following.direct import DirectDriver
from cmrta_ros.following.traffic import Surroundings
from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import Pose
from cmrta_ros.sim.body import RADIUS, Body
from cmrta_ros.sim.scenario import random_mission

STEP = 0.05
CELL = 0.05


def floor_of(*rooms):
    """Rooms are (left, bottom, right, top) in metres, and all else is wall."""
    cells = np.full((160, 300), 100, dtype=np.int8)
    for left, bottom, right, top in (np.round(np.array(room) / CELL).astype(int) for room in rooms):
        cells[bottom:top, left:right] = 0
    return OccupancyMap(cells, CELL)


HALL = floor_of((1, 1, 14, 7))
WEST, EAST, LANE = (1, 1, 4, 7), (11, 1, 14, 7), (4, 3.5, 11, 4.5)
ONE_LANE = floor_of(WEST, EAST, LANE)
TWO_LANES = floor_of(WEST, EAST, LANE, (4, 6, 11, 7))
DEAD_END = floor_of(WEST, LANE)


class Traveller:
    def __init__(self, name, floor, start, goal=None, radius=RADIUS):
        self.body = Body(Pose(*start, 0.0), radius)
        self.surroundings = Surroundings(name, radius)
        self.surroundings.walls = Walls(floor)
        self.driver = DirectDriver(self.body.command, speed=0.5, surroundings=self.surroundings)
        self.follower = Follower(self.driver, TimedWork())
        self.outcome = None if goal else DONE
        self.dies_at = math.inf
        if goal:
            leg = MapMetric(floor, robot_radius=0.35).leg(start, goal)
            self.stop = Stop(Pose(*goal), "t", 1, leg=tuple(map(tuple, leg.tolist())))


def drive(floor, travellers, seconds=200):
    """Return when the last one had an outcome. Intents are heard a step late."""
    walls, bodies, intents = Walls(floor), [t.body for t in travellers], []
    for now in np.arange(0, seconds, STEP).tolist():
        alive = [t for t in travellers if now < t.dies_at]
        heard, intents = intents, []
        for each in alive:
            each.follower.step(now, each.body.pose)
            for intent in heard:
                each.surroundings.hear(intent, now)
            each.outcome = each.outcome or each.driver.drive(each.stop, each.body.pose, now)
            each.body.move(STEP, walls, bodies)
            intents.append(each.driver.intent(each.body.pose, each.follower))
        assert not any(body.bumps for body in bodies), f"contact at {now:.1f} s"
        if all(each.outcome for each in alive):
            return now
    pytest.fail(f"it hangs: {[(t.body.pose, t.outcome) for t in travellers]}")


def fleet(floor, *trips):
    return [Traveller(name, floor, *trip) for name, trip in zip("abcdefgh", trips, strict=False)]


def assert_arrived(*travellers):
    for each in travellers:
        assert each.outcome == DONE
        assert math.dist(each.body.pose.position, each.stop.pose.position) < 0.25


RING = [(7.5 + 2.3 * math.cos(a), 4 + 2.3 * math.sin(a)) for a in np.arange(6) * math.pi / 3]
MEETINGS = {
    "head-on in the open": (HALL, [((2, 4), (13, 4)), ((13, 4), (2, 4))], 32),
    "crossing": (HALL, [((5, 4), (10, 4)), ((7.5, 1.5), (7.5, 6.5))], 20),
    "six through one point": (HALL, [(RING[n], RING[n - 3]) for n in range(6)], 45),
    "head-on before a lane": (ONE_LANE, [((2, 4), (13, 4)), ((13, 4), (2, 4))], 60),
    "head-on within a lane": (ONE_LANE, [((6, 4), (13, 4)), ((9, 4), (2, 4))], 60),
    "two against two in a lane": (
        ONE_LANE,
        [((5, 4), (13, 2)), ((9, 4), (2, 2)), ((6, 4), (13, 6)), ((10, 4), (2, 6))],
        90,
    ),
    "in and out of a dead end": (DEAD_END, [((10.5, 4), (2, 2)), ((6, 4), (10.5, 4))], 90),
}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("meeting", MEETINGS)
def test_all_get_through_whoever_has_precedence(meeting, order):
    floor, trips, seconds = MEETINGS[meeting]
    travellers = fleet(floor, *trips[::order])
    assert drive(floor, travellers) < seconds
    assert_arrived(*travellers)


@pytest.mark.parametrize("floor", [HALL, TWO_LANES], ids=["beside it", "by another lane"])
def test_a_parked_robot_is_passed(floor):
    travellers = fleet(floor, ((2, 4), (13, 4)), ((7.5, 4),))
    drive(floor, travellers)
    assert_arrived(travellers[0])
    assert travellers[1].body.distance == 0


@pytest.mark.parametrize("dying", [0, 1])
def test_a_robot_that_dies_in_the_way_is_passed(dying):
    travellers = fleet(TWO_LANES, *[((2, 4), (13, 4)), ((10, 4), (2, 4))][:: 1 - 2 * dying])
    travellers[1 - dying].dies_at = 4.0
    drive(TWO_LANES, travellers)
    assert_arrived(travellers[dying])


@pytest.mark.parametrize("parked", [(7.5, 4), (13, 4)], ids=["in the only lane", "on the goal"])
def test_what_cannot_be_passed_fails_the_drive_and_is_named(parked):
    travellers = fleet(ONE_LANE, ((2, 4), (13, 4)), (parked,))
    assert drive(ONE_LANE, travellers) < 60
    assert travellers[0].outcome.kind == "failed"
    assert "no way past b" in travellers[0].outcome.reason


def test_a_leg_through_a_wall_is_not_followed():
    (traveller,) = fleet(ONE_LANE, ((2, 6), (13, 6)))
    traveller.stop = Stop(Pose(13, 6), "t", 1, leg=((2, 6), (13, 6)))
    drive(ONE_LANE, [traveller])
    assert_arrived(traveller)


def test_a_robot_that_is_too_wide_for_the_lane_says_so():
    traveller = Traveller("a", ONE_LANE, (2.5, 4), (12.5, 4), radius=0.55)
    drive(ONE_LANE, [traveller])
    assert "no way wide enough for a radius of 0.55 m" in traveller.outcome.reason


@pytest.mark.parametrize(("robots", "seed"), [(4, 0), (6, 1)])
def test_a_crowded_mission_with_a_death_is_done_without_contact(request, robots, seed):
    floor = read_map(request.config.rootpath / "examples/floor.yaml")
    problem = random_mission(floor, robots=robots, targets=12, seed=seed)
    world = FloorFleet(problem)
    victim, walls = world.fleet[1], Walls(floor)

    def blocks_nothing():
        # A body in a door or on a target would make the mission impossible.
        here = victim.place.position
        is_off_goals = all(math.dist(here, goal) > 1.2 for goal in problem.points())
        return is_off_goals and walls.distance([here])[0] > 0.85

    world.begin()
    world.run(5)
    world.run_until(blocks_nothing)
    assert victim.follower.status.activity == "driving"
    victim.is_alive = False
    result = world.finish()
    assert (result.done, result.bumps) == (12, 0)
