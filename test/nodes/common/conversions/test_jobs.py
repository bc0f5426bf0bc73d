import math
import random
from dataclasses import replace

import pytest
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import KeyValue
from support.probe import job, pose, task
from support.random_protocol import HEADINGS, random_job, random_point, transmitted

from cmrta_ros import msg
from cmrta_ros.model import Dropoff, InputError, Pose
from cmrta_ros.nodes.common.conversions.jobs import job_from_message, job_to_message
from cmrta_ros.nodes.common.conversions.tasks import task_from_message

PLACES = {"packing": Pose(2, 1, 0.5)}


def random_times(rng, opening, closing):
    now = 1.8e9 + rng.random()
    times = {opening: now, closing: now + rng.uniform(0, 600)}
    return {name: time for name, time in times.items() if rng.random() < 0.5}


def with_random_rules(plain, rng):
    dropoff = Dropoff(
        *random_point(rng),
        yaw=rng.choice([None, *HEADINGS]),
        service_time=rng.random(),
        **random_times(rng, "earliest", "latest"),
    )
    timed = random_times(rng, rng.choice(["earliest", "release"]), "latest")
    ruled = replace(
        plain.task,
        **timed,
        deadline=rng.choice([math.inf, 12.25]),
        urgent=rng.random() < 0.5,
        dropoff=rng.choice([None, dropoff]),
        robots=rng.sample("ab", rng.randrange(3)),
        excluded_robots=rng.sample("cd", rng.randrange(3)),
    )
    return replace(plain, task=ruled, max_interval=rng.choice([0, 2]) * plain.repeat_after)


def test_a_job_comes_back_from_its_message():
    rng = random.Random(0)
    for each in (with_random_rules(random_job(rng), rng) for _ in range(200)):
        assert job_from_message(transmitted(job_to_message(each)), {}) == each


def test_the_defaults_ask_for_what_those_of_a_task_do():
    assert job_from_message(job("t", 1, 2), {}) == task_from_message(task("t", 1, 2))


def test_a_place_gives_the_pose_and_a_heading_of_ones_own_outranks_it():
    dropoff = msg.Dropoff(place="packing", use_heading=True)
    found = job_from_message(job("t", place="packing", dropoff=[dropoff]), PLACES).task
    assert (found.x, found.y, found.yaw, found.place) == (2, 1, 0.5, None)
    assert found.dropoff == Dropoff(2, 1, yaw=0)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"place": "pakcing"}, r"the place 'pakcing' is not known \(there are packing\)"),
        ({"place": "packing", "x": 3}, "give either a place or a position"),
        ({"dropoff": [msg.Dropoff(place="bay")]}, "dropoff: the place 'bay' is not known"),
        ({"dropoff": [msg.Dropoff(pose=pose(math.nan, 0))]}, "dropoff: .*finite"),
        ({"dropoff": [msg.Dropoff(extras=[KeyValue(key="k")])]}, "dropoff: .*the extra 'k'"),
        ({"earliest": Time(sec=9), "latest": Time(sec=5)}, "the window ends before it begins"),
        ({"max_interval": 60.0}, "max_interval .* needs a repeat_after"),
        ({"robots": ["a"], "excluded_robots": ["a"]}, "'a' is in both"),
    ],
)
def test_a_bad_job_is_refused_with_its_id_and_the_cause(fields, cause):
    with pytest.raises(InputError, match=f"task 't': {cause}"):
        job_from_message(job("t", **fields), PLACES)
