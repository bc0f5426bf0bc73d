"""Robots that need one place, and robots that wait in the way of others, with either driver."""

import math
from dataclasses import replace

import pytest
from support.fixed_routes import have_reported, outcomes_of, simulation_of
from support.nav2_model import STEP, Nav2Robot
from support.stops import delivery_stop, task_stop
from support.travellers import DEAD_END, HALL, Traveller

from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.model import Pose
from cmrta_ros.protocol import DONE

# Longer than a drive may be held up by other robots.
LONG_WORK = 100.0


class Floor:
    """Robots with one driver, each with a task at each of its points after the first."""

    def __init__(self, driver, floor, *routes, work=None):
        coarse = OccupancyMap(floor.cells[::2, ::2].copy(), 2 * floor.resolution)
        metric = MapMetric(coarse, robot_radius=0.35)
        kind = Traveller if driver == "direct" else Nav2Robot
        self.robots = [kind(n, coarse, r[0]) for n, r in zip("abcdefgh", routes, strict=False)]
        for robot, route in zip(self.robots, routes, strict=True):
            robot.stops = tuple(
                task_stop(
                    Pose(*route[n]),
                    f"t{n}",
                    n,
                    service_time=(work or {}).get(route[n], 0.0),
                    leg=tuple(map(tuple, metric.leg(route[n - 1], route[n]).tolist())),
                )
                for n in range(1, len(route))
            )
            robot.others = [other for other in self.robots if other is not robot]
            if driver == "direct":
                robot.body.neighbours = [each.body for each in self.robots]
        self._rate = 10 if driver == "direct" else 1 / STEP

    def start(self):
        return simulation_of(self.robots, rate=self._rate)


def assert_all_done(*robots):
    assert [outcomes_of(robot) for robot in robots] == [[DONE] * len(r.stops) for r in robots]
    assert not any(robot.body.blocked_moves for robot in robots if isinstance(robot, Traveller))


pytestmark = pytest.mark.parametrize("driver", ["direct", "nav2"])


def test_eight_robots_work_at_one_place_one_after_another(driver):
    place, starts = (7.5, 4), [(x, y) for x in (2, 4, 11, 13) for y in (1.7, 6.3)]
    floor = Floor(driver, HALL, *[(s, place, s) for s in starts], work={place: 15})
    floor.start().run_until(lambda: have_reported(floor.robots), within=300)
    assert_all_done(*floor.robots)


@pytest.mark.parametrize("order", [1, -1])
def test_robots_wait_outside_a_dead_end_and_go_in_order_of_arrival(driver, order):
    place, starts = (7, 4), [(3, 4), (1.5, 2), (1.5, 6.5)]
    routes = [(starts[0], place, (3, 1.5)), *[(s, place, s) for s in starts[1:]]]
    floor = Floor(driver, DEAD_END, *routes[::order], work={place: LONG_WORK})
    first, *others = floor.robots[::order]
    simulation = floor.start()
    simulation.run_until(lambda: first.follower.reports)
    assert [(r.follower.activity, r.pose.x < 4) for r in others] == [("driving", True)] * 2
    simulation.run_until(lambda: have_reported(floor.robots))
    assert_all_done(*floor.robots)


def test_a_robot_that_falls_silent_drops_out_of_the_queue(driver):
    floor = Floor(driver, HALL, [(5.5, 4), (7.5, 4)], [(11, 4), (7.5, 4)])
    first, second = floor.robots
    first.move = lambda seconds: None
    simulation = floor.start()
    simulation.run(10)
    assert math.dist(second.pose.position, (7.5, 4)) > 1
    first.is_alive = False
    simulation.run_until(lambda: second.follower.reports, within=20)
    assert_all_done(second)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("floor", [HALL, DEAD_END], ids=["is driven round", "backs out"])
def test_a_robot_that_waits_for_a_permit_moves_only_for_one_that_cannot_pass(driver, floor, order):
    can_pass = floor is HALL
    floor = Floor(driver, floor, *[[(6, 4), (7, 4)], [(10, 4), (2, 2)]][::order])
    waiting, leaving = floor.robots[::order]
    waiting.stops = (replace(waiting.stops[0], needs_permit=True, standoff=1.5),)
    if can_pass:
        leaving.stops = (task_stop(Pose(2, 4), "t", 1, leg=((10, 4), (2, 4))),)
    floor.start().run_until(lambda: leaving.follower.reports, within=90)
    assert_all_done(leaving)
    assert (waiting.pose.position == (6, 4), waiting.completed) == (can_pass, [])


def test_a_robot_with_nothing_to_do_after_a_drop_off_makes_room_for_the_next(driver):
    place = (7.5, 4)
    floor = Floor(driver, HALL, [(6, 4), place], [(12, 4), place])
    for robot in floor.robots:
        robot.stops = (delivery_stop("dropoff", Pose(*place), 1, leg=robot.stops[0].leg),)
    floor.start().run_until(lambda: have_reported(floor.robots), within=60)
    assert_all_done(*floor.robots)
