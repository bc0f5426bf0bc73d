import random
from dataclasses import replace

from std_msgs.msg import Header
from support.random_protocol import random_job, random_point, random_pose, transmitted

from cmrta_ros.following import Work
from cmrta_ros.nodes.common.conversions.route import (
    heartbeat_from_message,
    heartbeat_to_message,
    route_from_message,
    route_to_message,
)
from cmrta_ros.nodes.common.conversions.stop import work_to_message
from cmrta_ros.nodes.common.conversions.tasks import task_from_message
from cmrta_ros.protocol import Heartbeat, OdometerReading, RouteOrder, Stop


def random_stop(rng, job):
    return Stop(
        random_pose(rng),
        job,
        1 + rng.getrandbits(63) if job else 0,
        held=rng.random() < 0.5,
        use_heading=rng.random() < 0.5,
        leg=tuple(random_point(rng) for _ in range(rng.randrange(4))),
    )


def random_order(rng):
    jobs = [random_job(rng) for _ in range(rng.randrange(4))] + [None] * rng.randrange(2)
    return RouteOrder(
        "robot1",
        rng.getrandbits(64),
        rng.getrandbits(64),
        tuple(random_stop(rng, job) for job in jobs),
        plan=rng.getrandbits(64),
        paused=rng.random() < 0.5,
        acknowledged=tuple(rng.getrandbits(64) for _ in range(rng.randrange(3))),
        odometer_limit=rng.choice([None, OdometerReading(rng.getrandbits(64), rng.random())]),
    )


def as_followed(stop):
    """Return all that a follower reads of a stop."""
    way = (stop.pose, stop.use_heading, stop.leg, stop.held)
    return (*way, stop.ticket, stop.task_id, stop.service_time, stop.load, str(stop))


def test_a_follower_gets_the_order_and_its_work_gets_the_job():
    rng = random.Random(0)
    for order in (random_order(rng) for _ in range(100)):
        message = transmitted(route_to_message(order, Header()))
        received = route_from_message(message)
        assert replace(received, stops=()) == replace(order, stops=())
        assert [*map(as_followed, received.stops)] == [*map(as_followed, order.stops)]
        passed_on = [work_to_message(Work.at(stop)) for stop in received.stops if stop.job]
        assert [*map(task_from_message, passed_on)] == [
            stop.job for stop in order.stops if stop.job
        ]
        assert route_to_message(received, Header()) == message


def test_a_heartbeat_comes_back_from_its_message():
    heartbeat = Heartbeat(2**64 - 1, 5, 2.5, {"b": 3, "a": 2**63})
    message = transmitted(heartbeat_to_message(heartbeat, Header()))
    assert heartbeat_from_message(message) == heartbeat
