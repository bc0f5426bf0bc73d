import math
import random

import pytest
from diagnostic_msgs.msg import KeyValue
from std_msgs.msg import Header
from support.probe import robot_state
from support.random_protocol import random_pose, random_words, transmitted

from cmrta_ros import msg
from cmrta_ros.model import InputError, Pose
from cmrta_ros.nodes.common.conversions.robot_state import (
    OUTCOME_KINDS,
    robot_state_from_message,
    robot_state_to_message,
)
from cmrta_ros.protocol import (
    EXTENSIONS,
    OdometerReading,
    Outcome,
    RobotProfile,
    RobotState,
    TaskReport,
)


def extra(name, value):
    return {"extras": [KeyValue(key=f"cmrta.{name}", value=value)]}


def random_state(rng):
    session = rng.getrandbits(64)
    extras = tuple((word, "71\n°C") for word in random_words(rng))
    outcomes = [Outcome(kind, "why", rng.random() < 0.5, extras) for kind in OUTCOME_KINDS]
    profile = RobotProfile(
        speed=rng.choice([None, 0.26]),
        capabilities=frozenset(random_words(rng)) or None,
        range=rng.choice([None, 0, 12.5, math.inf]),
        capacity=rng.choice([None, 0, 3, math.inf]),
        # An end cannot ask for a heading of zero: the message has no `use_heading` for it.
        end=rng.choice([None, "start", "open", random_pose(rng, [None, math.pi])]),
        full_range=rng.choice([None, 100.5, math.inf]),
        charge_rate=rng.choice([None, 0.1]),
        battery_reserve=rng.choice([None, 0, 0.15]),
        full_capacity=rng.choice([None, 3, math.inf]),
        end_by=rng.choice([None, 600]),
    )
    return RobotState(
        "robot1",
        rng.choice([None, random_pose(rng)]),
        available=rng.random() < 0.5,
        reason=rng.choice(["", "its lidar is off"]),
        profile=profile,
        follows_route=rng.random() < 0.5,
        session=session,
        sequence=rng.getrandbits(64),
        route_session=rng.getrandbits(64),
        route_revision=rng.getrandbits(64),
        activity=rng.choice(["idle", "driving", "waiting", "working", "charging"]),
        task_id=rng.choice(["", "t"]),
        ticket=rng.getrandbits(64),
        work_left=rng.choice([None, 0, 4.5]),
        reports=tuple(
            TaskReport("t", rng.getrandbits(64), o) for o in outcomes[rng.randrange(4) :]
        ),
        odometer=rng.choice([None, OdometerReading(session, 0.0), OdometerReading(session, 0.1)]),
        understands=frozenset(rng.sample(sorted(EXTENSIONS), rng.randrange(6))),
        state_of_charge=rng.choice([None, 0, rng.random(), 1]),
    )


def test_a_state_comes_back_from_its_message():
    rng = random.Random(0)
    for state in (random_state(rng) for _ in range(200)):
        message = transmitted(robot_state_to_message(state, Header()))
        assert robot_state_from_message(message) == state


def test_the_defaults_of_the_message_and_of_the_protocol_agree():
    assert robot_state_from_message(robot_state("a", 1, 2)) == RobotState("a", Pose(1, 2, 0))


def test_what_a_later_follower_understands_besides_is_ignored():
    message = robot_state("a", 0, 0, **extra("understands", " lift  charge "))
    assert robot_state_from_message(message).understands == {"charge"}


@pytest.mark.parametrize("extras", [[KeyValue(key="scan", value="x" * 10_000)], [KeyValue()] * 101])
def test_a_result_that_is_too_large_keeps_its_outcome_and_says_what_is_missing(extras):
    message = robot_state("a", 0, 0, reports=[msg.TaskReport(task_id="t", extras=extras)])
    outcome = robot_state_from_message(message).reports[0].outcome
    assert (outcome.kind, [*dict(outcome.extras)]) == ("done", ["cmrta.refused"])
    assert "the limits are 100 and 10,000" in outcome.extras[0][1]


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        ({"range": math.nan}, "robot 'a': range"),
        ({"end": "home"}, "robot 'a': end"),
        ({"reports": [msg.TaskReport(task_id="t", outcome="fine")]}, "task 't' is 'fine'"),
        (extra("odometer", "far"), "odometer must be a number"),
        (extra("state_of_charge", "80"), "state_of_charge must be at most 1"),
        (extra("state_of_charge", "nan"), "state_of_charge must be a finite number"),
        (extra("full_range", ""), "full_range must be a number, not ''"),
        (extra("full_range", "5") | {"range": 6.0}, "over its full_range of 5"),
        (extra("charge_rate", "0"), "charge_rate must be at least"),
        (extra("battery_reserve", "1"), "battery_reserve must be at most"),
        (extra("full_capacity", "-2"), "full_capacity must be at least 0"),
    ],
)
def test_a_bad_field_is_named(fields, error):
    with pytest.raises(InputError, match=error):
        robot_state_from_message(robot_state("a", 0, 0, **fields))
