import math

from std_msgs.msg import Header
from support.missions import charger, give, job, record, world_with
from support.random_protocol import transmitted

from cmrta_ros.mission import commands
from cmrta_ros.nodes.common.conversions import fleet_status


def status_of(world):
    return transmitted(fleet_status.fleet_status_to_message(world.mission.view(), {}, Header()))


def test_what_is_not_known_or_not_limited_is_marked_so():
    world = world_with((1, 2))
    world.mission.apply(commands.ListRobots(["late"]))
    plain, late = status_of(world).robots
    assert (plain.presence, plain.has_pose, plain.pose.position.y) == ("present", True, 2)
    assert (plain.range, plain.capacity, plain.state_of_charge) == (math.inf, math.inf, -1)
    assert (late.presence, late.has_pose, late.range, late.activity) == ("waiting", False, -1, "")


def test_a_robot_in_a_queue_names_the_one_that_it_waits_for():
    battery = {"range": 15, "full_range": 100, "charge_rate": 0.1}
    world = world_with((2, 0, battery), (-4, 0, battery), stations=[charger("c", 0)])
    give(world, job("east", 30, robots=["a"]), job("west", -30, robots=["b"]))
    world.run(10)
    status = status_of(world)
    [station], (charging, waiting) = status.stations, status.robots
    assert (station.occupants, station.queue) == (["a"], ["b"])
    assert (charging.activity, charging.blocked_by) == ("charging", [])
    assert (waiting.activity, waiting.blocked_by) == ("waiting", ["a"])
    assert waiting.visits[0].start.sec >= charging.visits[0].departure.sec > 100


def test_the_room_on_board_goes_by_the_load_that_was_picked_up():
    world = world_with((0, 0, {"capacity": 5}))
    give(world, job("t", 2, load=1, dropoff=(30, 0)))
    world.run_until(lambda: record(world, "t").is_on_board)
    give(world, job("t", 2, load=3, dropoff=(30, 0)))
    [robot] = status_of(world).robots
    assert (robot.load, robot.capacity) == (1, 4)


def test_of_too_many_visits_each_robot_keeps_its_first(monkeypatch):
    world = world_with((0, 0), (0, 50))
    give(world, *(job(f"t{x}", 10 * x, robots=["a"]) for x in range(1, 6)), job("u", 10, 50))
    monkeypatch.setattr(fleet_status, "MAX_VISITS", 4)
    kept = [([v.id for v in r.visits], r.omitted_visits) for r in status_of(world).robots]
    assert kept == [(["t1", "t2"], 3), (["u"], 0)]


def test_a_path_is_shown_by_its_corners_and_where_it_doubles_back():
    path = [(0, 0), (1, 0), (2, 0), (2, 1), (2, 2), (2, 1.5)]
    assert fleet_status.corners(path) == [(0, 0), (2, 0), (2, 2), (2, 1.5)]
    assert [fleet_status.corners(path[:count]) for count in (0, 1)] == [[], [(0, 0)]]
