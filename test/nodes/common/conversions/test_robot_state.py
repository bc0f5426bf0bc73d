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
from cmrta_ros.protocol import OdometerReading, Outcome, RobotProfile, RobotState, TaskReport


def random_state(rng):
    session = rng.getrandbits(64)
    outcomes = [Outcome(kind, "why", rng.random() < 0.5) for kind in OUTCOME_KINDS]
    profile = RobotProfile(
        speed=rng.choice([None, 0.26]),
        capabilities=frozenset(random_words(rng)) or None,
        range=rng.choice([None, 0, 12.5, math.inf]),
        capacity=rng.choice([None, 0, 3, math.inf]),
        # An end cannot ask for a heading of zero: the message has no `use_heading` for it.
        end=rng.choice([None, "start", "open", random_pose(rng, [None, math.pi])]),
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
        activity=rng.choice(["idle", "driving", "working"]),
        task_id=rng.choice(["", "t"]),
        ticket=rng.getrandbits(64),
        work_left=rng.choice([None, 0, 4.5]),
        reports=tuple(
            TaskReport("t", rng.getrandbits(64), o) for o in outcomes[rng.randrange(4) :]
        ),
        odometer=rng.choice([None, OdometerReading(session, 0.0), OdometerReading(session, 0.1)]),
    )


def test_a_state_comes_back_from_its_message():
    rng = random.Random(0)
    for state in (random_state(rng) for _ in range(200)):
        message = transmitted(robot_state_to_message(state, Header()))
        assert robot_state_from_message(message) == state


def test_the_defaults_of_the_message_and_of_the_protocol_agree():
    assert robot_state_from_message(robot_state("a", 1, 2)) == RobotState("a", Pose(1, 2, 0))


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        ({"range": math.nan}, "robot 'a': range"),
        ({"end": "home"}, "robot 'a': end"),
        ({"reports": [msg.TaskReport(task_id="t", outcome="fine")]}, "task 't' is 'fine'"),
        ({"extras": [KeyValue(key="cmrta.odometer", value="far")]}, "odometer must be a number"),
    ],
)
def test_a_bad_field_is_named(fields, error):
    with pytest.raises(InputError, match=error):
        robot_state_from_message(robot_state("a", 0, 0, **fields))
