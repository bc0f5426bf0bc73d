import math
from dataclasses import replace
from operator import attrgetter

import pytest
from diagnostic_msgs.msg import KeyValue
from support.probe import pose, task
from support.random_protocol import transmitted

from cmrta_ros import msg
from cmrta_ros.following import Work
from cmrta_ros.model import Dropoff, InputError, Pose, Station, Task
from cmrta_ros.nodes.common.conversions.stop import (
    stop_from_message,
    stop_to_message,
    work_to_message,
)
from cmrta_ros.nodes.common.conversions.tasks import task_to_message
from cmrta_ros.protocol import Job, Stop

DROPOFF = Dropoff(8, 9, yaw=0.0, service_time=7)
DELIVERY = Job(Task("tote", 1, 2, service_time=3, load=2, dropoff=DROPOFF), extras=(("bin", "4"),))
CHARGER = Station("c", 5, 5, kind="charger", service_time=4)
BIN = Station("b", 6, 6, kind="unload", service_time=5)
PICKUP = Stop(Pose(1, 2, 0), DELIVERY, 1, kind="pickup", needs_permit=True)
DROP = Stop(Pose(8, 9.5, 0), DELIVERY, 2, kind="dropoff", held=True)
CHARGE = Stop(Pose(5, 5.7, 0), None, 3, kind="charge", station=CHARGER, charge_to=80, standoff=1.5)
UNLOAD = Stop(Pose(6, 6, 0), None, 4, kind="unload", station=BIN, needs_permit=True, standoff=1.5)


def received(stop):
    return stop_from_message(transmitted(stop_to_message(stop)))


def with_extra(name, value):
    extras = [KeyValue(key=f"cmrta.{name}", value=value)]
    return {"task": task("t", 0, 0), "ticket": 1, "extras": extras}


@pytest.mark.parametrize("stop", [PICKUP, DROP, CHARGE, UNLOAD], ids=lambda stop: stop.kind)
def test_a_follower_gets_all_that_it_acts_on(stop):
    way = attrgetter("pose", "held", "needs_permit", "standoff")
    work = attrgetter("key", "task_id", "ticket", "charge_to", "service_time", "load")
    assert (way(received(stop)), work(received(stop))) == (way(stop), work(stop))


def test_a_plain_task_and_an_end_have_nothing_new():
    job, place = replace(DELIVERY, task=Task("t", 1, 2, deadline=5, urgent=True)), pose(1, 2)
    expected = msg.RouteStop(kind="task", task=task_to_message(job), ticket=7, pose=place)
    assert stop_to_message(Stop(Pose(1, 2, 0), job, 7)) == expected
    assert stop_to_message(Stop(Pose(1, 2, 0))) == msg.RouteStop(kind="end", pose=place)


@pytest.mark.parametrize(
    ("operation", "stop", "expected"),
    [
        ("pickup", PICKUP, ("tote", 1, 2, False, 3)),
        ("dropoff", DROP, ("tote", 8, 9, True, 7)),
        ("unload", UNLOAD, ("b", 6, 6, False, 5)),
        ("dock", CHARGE, ("c", 5, 5.7, False, 4)),
        ("undock", CHARGE, ("c", 5, 5.7, False, 0)),
    ],
)
def test_a_work_server_is_told_the_operation_and_its_place_and_time(operation, stop, expected):
    stop = received(stop)
    sent = work_to_message(Work(operation, stop))
    where = sent.pose.position
    assert (sent.id, where.x, where.y, sent.use_heading, sent.service_time) == expected
    own = list(DELIVERY.extras) if stop.job else []
    assert [(e.key, e.value) for e in sent.extras] == [*own, ("cmrta.operation", operation)]
    assert len(stop_to_message(stop).task.extras) == len(own)


@pytest.mark.parametrize(
    "fields",
    [
        {"id": ""},
        {"pose": pose(math.inf, 0)},
        {"repeat_after": math.inf},
        {"required_capabilities": ["b", "", "a", "a"]},
        {"extras": [KeyValue(key="cmrta.later", value="1")]},
    ],
    ids=lambda fields: next(iter(fields)),
)
def test_a_follower_passes_on_what_it_does_not_use_unchecked(fields):
    sent = msg.Task(**{"id": "t"} | fields)
    sent.pose.position.z, sent.pose.orientation.x = 1.5, 0.3
    stop = stop_from_message(transmitted(msg.RouteStop(task=sent, ticket=7)))
    assert (stop.task_id, work_to_message(Work.at(stop))) == (sent.id, sent)


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        ({"task": task("t", 0, 0)}, "task 't' has no ticket"),
        ({"task": task("t", 0, 0, service_time=-1.0), "ticket": 1}, "task 't': service_time"),
        ({"task": task("t", 0, 0, load=math.nan), "ticket": 1}, "task 't': load"),
        ({"kind": "charge", "task": task("c", 0, 0)}, "station 'c' has no ticket"),
        ({"kind": "unload", "ticket": 1}, "a station id must be text that is not blank"),
        (with_extra("needs_permit", "yes"), "cmrta.needs_permit must be true or false, not 'yes'"),
        (with_extra("standoff", "near"), "cmrta.standoff must be a number, not 'near'"),
        (with_extra("standoff", "inf"), "cmrta.standoff must be a finite number"),
        (with_extra("charge_to", "-1"), "cmrta.charge_to must be at least 0"),
        ({"kind": "end", "pose": pose(math.nan, 0)}, "pose: x"),
    ],
)
def test_a_follower_checks_what_it_does_use(fields, error):
    with pytest.raises(InputError, match=error):
        stop_from_message(msg.RouteStop(**fields))


def test_a_stop_of_an_unknown_kind_is_the_end():
    stop = stop_from_message(msg.RouteStop(kind="later", task=task("t", 0, 0), ticket=7))
    assert (stop.job, stop.ticket) == (None, 0)
