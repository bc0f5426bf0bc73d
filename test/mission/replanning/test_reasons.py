"""The reasons of tasks that cannot be done in time."""

import re

import pytest
from support.missions import give, job, next_plan, record, world_with

from cmrta_ros.mission import commands

FIRST = job("first", -30, latest=50, priority=1)


@pytest.mark.parametrize(
    ("robot", "jobs", "words"),
    [
        ({}, [job("t", 90, latest=50)], "arrival is later than latest allows"),
        ({}, [job("t", 1, dropoff={"x": 90, "y": 0, "latest": 50})], "than its latest allows"),
        ({"end_by": 50}, [job("t", 90)], "at its end is later than end_by allows"),
        ({}, [FIRST, job("t", 30, latest=50)], "too little time left"),
        ({}, [FIRST, job("t", 1, dropoff={"x": 30, "y": 0, "latest": 50})], "too little time left"),
    ],
)
def test_a_reason_has_no_times_of_a_plan_and_so_outlasts_the_next(robot, jobs, words):
    world = world_with((0, 0, robot))
    give(world, *jobs)
    reason = record(world, "t").reason
    assert words in reason
    assert not re.search(r"\d", reason)
    world.run(2)
    world.call(commands.Replan())
    next_plan(world)
    assert record(world, "t").reason == reason
