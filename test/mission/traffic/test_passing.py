import math
from itertools import pairwise

import pytest
from support.traffic import (
    DEAD_END,
    EAST,
    NORTH,
    ONE_WAY_THROUGH,
    SOUTH,
    TWO_WAYS_THROUGH,
    WEST,
    done,
    finished,
    floor,
    mission,
    position,
    robot,
    task,
    view,
)

from cmrta_ros.mission import commands, expected_visits
from cmrta_ros.model import Dropoff, Lane, Pose, Station, Zone


def swap(metric, **options):
    robots = [robot("a", 3, 1), robot("b", 13, 1)]
    return mission(metric, robots, [task("east", 15, 1, "a"), task("west", 1, 1, "b")], **options)


@pytest.mark.parametrize("loss", [0.0, 0.5])
def test_two_robots_swap_rooms_through_one_lane(loss):
    assert done(finished(swap(ONE_WAY_THROUGH, message_loss=loss))) == {"east", "west"}


def test_the_view_says_who_waits_for_whom():
    world = swap(ONE_WAY_THROUGH)
    world.run_until(lambda: any(each.waits_for for each in view(world).robots.values()), within=9)
    waiting = next(each for each in view(world).robots.values() if each.waits_for)
    other = "b" if waiting.name == "a" else "a"
    assert (waiting.traffic.waits_for, waiting.waits_for) == (other, f"robot {other} to pass")


def test_expected_times_include_the_wait():
    world = swap(ONE_WAY_THROUGH)
    world.run(2)
    expected = {v.id: v.arrival for visits in expected_visits(view(world)).values() for v in visits}
    estimate = view(world).plan.expected_finish
    result = finished(world)
    assert max(expected.values()) > 19
    assert {each.id: each.done[0] for each in result.tasks} == pytest.approx(expected, abs=1.5)
    assert estimate == pytest.approx(result.makespan, rel=0.1)


def test_an_idle_robot_leaves_the_only_way():
    robots = [robot("a", 1, 1), robot("idle", 8, 1)]
    world = mission(ONE_WAY_THROUGH, robots, [task("t", 15, 1, "a")])
    assert done(finished(world)) == {"t"}
    assert min(math.dist(position(world, "idle"), p) for p in view(world).parking_places) < 0.1


def test_a_robot_whose_home_is_in_the_way_makes_way_and_goes_back():
    robots = [robot("a", 1, 1, end="start"), robot("idle", 8, 1, end="start")]
    world = mission(ONE_WAY_THROUGH, robots, [task("t", 15, 1, "a")])
    assert done(finished(world)) == {"t"}
    assert position(world, "idle") == pytest.approx((8, 1), abs=0.1)
    assert position(world, "a") == pytest.approx((1, 1), abs=0.1)


def test_an_idle_robot_that_is_in_nobodys_way_never_moves():
    robots = [robot("a", 1, 1), robot("idle", 2.5, 3.5)]
    result = finished(mission(ONE_WAY_THROUGH, robots, [task("t", 15, 1, "a")]))
    assert result.robots[1].distance == 0


def test_a_dead_end_is_emptied_for_the_robot_that_stands_in_its_mouth():
    robots = [robot("a", 6, 1), *(robot(f"idle{x}", x, 1) for x in (7, 8, 9, 10))]
    assert done(finished(mission(DEAD_END, robots, [task("t", 10.5, 1, "a")]))) == {"t"}


def test_robots_take_turns_at_one_target():
    names = "abcde"
    robots = [robot(name, 1, 0.5 + number) for number, name in enumerate(names)]
    tasks = [task(name, 10.5, 1, name, service_time=2) for name in names]
    assert done(finished(mission(DEAD_END, robots, tasks))) == set(names)


def test_robots_that_start_closer_than_their_margins_part():
    robots = [robot(f"r{x}{y}", 2 + 0.5 * x, 2 + 0.5 * y) for x in range(3) for y in range(3)]
    tasks = [task(each.name, 12 + n % 3, 1 + n // 3, each.name) for n, each in enumerate(robots)]
    assert len(done(finished(mission(TWO_WAYS_THROUGH, robots, tasks)))) == 9


def test_homes_that_are_too_close_are_named_and_one_robot_parks_nearby():
    robots = [robot("a", 2, 2, end="start"), robot("b", 2, 2.5, end="start")]
    world = mission(ONE_WAY_THROUGH, robots, [task("1", 4, 1, "a"), task("2", 4, 4, "b")])
    assert done(finished(world)) == {"1", "2"}
    assert "the ends of a and b are less than 0.6" in view(world).alerts["traffic"].text
    assert math.dist(position(world, "a"), (2, 2)) + math.dist(position(world, "b"), (2, 2.5)) < 0.6


def test_a_floor_with_too_few_parking_places_is_named_at_the_start():
    world = mission(
        floor((0, 0, 12, 1)), [robot(n, x, 0.5) for n, x in zip("abc", (2, 5, 8), strict=True)], []
    )
    world.run(1)
    assert view(world).alerts["traffic"].text.startswith("a, b, c share a floor with 2 parking")


def test_a_task_behind_a_robot_that_cannot_make_way_names_it_and_spends_no_attempt():
    robots = [robot("a", 2, 0.5), robot("b", 8, 0.5)]
    world = mission(floor((0, 0, 12, 1)), robots, [task("t", 11.6, 0.5, "a")])
    world.run(40)
    waiting = view(world).task("t")
    assert (waiting.is_open, waiting.failures) == (True, 0)
    assert "no way past robot b" in waiting.reason


def test_robots_queue_for_a_charger_and_a_dropoff():
    battery = {"range": 25, "full_range": 120, "charge_rate": 20}
    robots = [robot(name, 1, 1 + number, **battery) for number, name in enumerate("abc")]
    tasks = [task(str(y), 15, y, dropoff=Dropoff(1, 4.4, service_time=2)) for y in (1, 2, 3, 4)]
    stations = [Station("dock", 4, 2.5, kind="charger")]
    result = finished(mission(ONE_WAY_THROUGH, robots, tasks, stations=stations))
    assert len(done(result)) == 4
    assert all(each.charging > 0 and each.least_range > 0 for each in result.robots)


def test_a_robot_that_is_early_for_its_window_leaves_the_way_free():
    robots = [robot("early", 3, 1), robot("b", 1, 3)]
    tasks = [task("window", 8, 1, "early", earliest=60), task("t", 15, 1, "b", release=10)]
    times = {t.id: t.done[0] for t in finished(mission(ONE_WAY_THROUGH, robots, tasks)).tasks}
    assert times["t"] < 30
    assert times["window"] == pytest.approx(60, abs=1)


def test_an_exclusive_zone_has_one_robot_at_a_time():
    zone = Zone("east", "exclusive", [(12, 0), (16, 0), (16, 5), (12, 5)])
    robots = [robot("a", 3, 1), robot("b", 3, 4)]
    tasks = [task("1", 15, 1, "a", service_time=5), task("2", 15, 4, "b", service_time=5)]
    result = finished(mission(floor(WEST, SOUTH, NORTH, EAST, zones=[zone]), robots, tasks))
    assert done(result) == {"1", "2"}
    assert (result.trace.poses[..., 0] > 12).sum(axis=1).max() == 1


def test_robots_that_start_in_one_exclusive_zone_leave_it():
    zone = Zone("east", "exclusive", [(12, 0), (16, 0), (16, 5), (12, 5)])
    robots = [robot("a", 15, 1), robot("b", 15, 4)]
    tasks = [task("1", 1, 1, "a"), task("2", 1, 4, "b")]
    world = mission(floor(WEST, SOUTH, NORTH, EAST, zones=[zone]), robots, tasks)
    assert done(finished(world)) == {"1", "2"}


def test_a_way_that_a_new_map_closes_is_not_driven():
    world = mission(TWO_WAYS_THROUGH, [robot("a", 1, 1)], [task("t", 15, 1)])
    world.run_until(lambda: position(world, "a")[0] > 3.5)
    world.allocator.submit(commands.SetMetric(floor(WEST, NORTH, EAST)))
    result = finished(world)
    x, y = result.trace.poses[:, 0, :2].T
    assert done(result) == {"t"}
    assert y[(x > 6) & (x < 10)].min() > 3.5


def test_a_robot_that_is_sent_somewhere_is_coordinated_on_its_way():
    world = mission(ONE_WAY_THROUGH, [robot("a", 1, 1), robot("idle", 8, 1)], [], duration=40)
    world.run(1)
    world.allocator.submit(commands.HoldRobot("a", Pose(15, 4)))
    world.run(39)
    assert position(world, "a") == pytest.approx((15, 4), abs=0.1)
    assert [closure.cause for closure in view(world).closures] == [
        "robot a, which the operator holds"
    ]


def test_nothing_moves_in_a_pause_and_all_goes_on_after_it():
    world = swap(ONE_WAY_THROUGH)
    world.run(4)
    world.allocator.submit(commands.SetPaused(True))
    world.run(1)
    before = [position(world, name) for name in "ab"]
    world.run(30)
    assert [position(world, name) for name in "ab"] == before
    world.allocator.submit(commands.SetPaused(False))
    assert done(finished(world)) == {"east", "west"}


def test_one_way_aisles_are_driven_only_their_way():
    zones = [
        Zone("south", "one_way", [(5, 0), (11, 0), (11, 2), (5, 2)], heading=math.pi),
        Zone("north", "one_way", [(5, 3), (11, 3), (11, 5), (5, 5)], heading=0.0),
    ]
    result = finished(swap(floor(WEST, SOUTH, NORTH, EAST, zones=zones)))
    x, y = result.trace.poses[..., 0], result.trace.poses[..., 1]
    is_in_aisle = (x > 5.5) & (x < 10.5)
    assert done(result) == {"east", "west"}
    assert y[is_in_aisle[:, 0], 0].min() > 3
    assert y[is_in_aisle[:, 1], 1].max() < 2


def test_robots_that_must_keep_to_a_loop_of_lanes_push_an_idle_one_along():
    corners = [(1, 1), (15, 1), (15, 4), (1, 4), (1, 1)]
    lanes = [Lane(*ends) for ends in pairwise(corners)]
    metric = floor(WEST, SOUTH, NORTH, EAST, lanes=lanes, lanes_only=True)
    robots = [robot("a", 1, 1), robot("idle", 8, 1)]
    result = finished(mission(metric, robots, [task("t", 13, 4, "a")]))
    assert done(result) == {"t"}
    assert result.robots[0].distance == pytest.approx(19, abs=0.3)


def test_a_robot_whose_range_just_covers_the_shortest_way_is_not_stranded():
    metres = ONE_WAY_THROUGH.matrix([(1, 4), (15, 4)])[0, 1]
    robots = [robot("a", 1, 4, range=2.002 * metres, end="start")]
    world = mission(ONE_WAY_THROUGH, robots, [task("near", 3, 2), task("far", 15, 4)])
    assert done(finished(world)) == {"near"}
    assert position(world, "a") == pytest.approx((1, 4), abs=0.1)


def test_a_robot_sets_off_once_it_has_room_for_its_next_load():
    robots = [robot("a", 1, 1, capacity=1)]
    tasks = [task(str(x), x, 1, load=1) for x in (3, 4)]
    tasks.append(task("tote", 2, 2, load=1, dropoff=Dropoff(2, 4)))
    stations = [Station("bin", 4, 4, kind="unload")]
    world = mission(ONE_WAY_THROUGH, robots, tasks, stations=stations, message_loss=0.3)
    assert len(done(finished(world))) == 3
