import math
import random
from dataclasses import replace

import pytest
from diagnostic_msgs.msg import KeyValue
from std_msgs.msg import Header
from support.probe import pose
from support.random_protocol import random_point, random_pose, random_words, transmitted

from cmrta_ros import msg
from cmrta_ros.model import InputError
from cmrta_ros.nodes.common.conversions.grant import (
    grant_from_message,
    grant_to_message,
    progress_from_message,
    progress_to_message,
)
from cmrta_ros.nodes.common.conversions.robot_state import robot_state_from_message
from cmrta_ros.nodes.common.conversions.route import route_from_message, route_to_message
from cmrta_ros.protocol import GRANTS, DrivingLimits, Grant, GrantProgress, RouteOrder


def test_grants_and_progress_arrive_as_they_were_sent():
    rng = random.Random(0)
    for _ in range(50):
        grant = Grant(
            "a",
            *(rng.getrandbits(64) for _ in range(4)),
            first=rng.getrandbits(64),
            points=tuple(random_point(rng) for _ in range(rng.randrange(4))),
            goal=rng.choice([None, (0.0, 0.0), random_point(rng)]),
            uncoordinated=tuple(random_words(rng)),
        )
        assert grant_from_message(transmitted(grant_to_message(grant, Header()))) == grant
        progress = GrantProgress(
            "a",
            *(rng.getrandbits(64) for _ in range(2)),
            random_pose(rng),
            DrivingLimits(rng.choice([0, 0.3]), rng.random(), 2, rng.uniform(1, 5)),
            **{
                key: rng.getrandbits(64) for key in ("grant_session", "epoch", "revision", "passed")
            },
            status=rng.choice(["following", "halted", "strayed", "obstructed"]),
        )
        assert (
            progress_from_message(transmitted(progress_to_message(progress, Header()))) == progress
        )


def test_only_a_coordinated_route_has_a_key_that_released_followers_do_not_know():
    plain = RouteOrder("a", 1, 1)
    coordinated = replace(plain, is_coordinated=True)
    assert route_to_message(plain, Header()).extras == []
    assert route_from_message(transmitted(route_to_message(coordinated, Header()))) == coordinated


def test_a_follower_says_in_its_state_that_it_keeps_to_grants():
    state = msg.RobotState(name="a")
    state.extras = [KeyValue(key="cmrta.understands", value="grant flying")]
    assert robot_state_from_message(state).understands == {GRANTS}


def test_a_status_of_a_later_version_counts_as_halted():
    assert progress_from_message(msg.GrantProgress(robot="a", status="towed")).status == "halted"


@pytest.mark.parametrize(
    ("fields", "complaint"),
    [
        ({"robot": "a b"}, "illegal"),
        ({"pose": pose(math.nan, 0)}, "robot 'a': .* finite"),
        ({"radius": -1.0}, "robot 'a': radius"),
        ({"margin": math.nan}, "robot 'a': margin"),
        ({"turn_speed": 0.0}, "robot 'a': turn_speed"),
        ({"lookahead": math.inf}, "robot 'a': lookahead"),
    ],
)
def test_bad_progress_is_refused_by_its_field(fields, complaint):
    with pytest.raises(InputError, match=complaint):
        progress_from_message(msg.GrantProgress(**{"robot": "a", **fields}))


@pytest.mark.parametrize("field", ["points", "goal"])
def test_a_grant_that_leads_nowhere_is_refused(field):
    with pytest.raises(InputError, match=r"a point of the grant: .* finite"):
        grant_from_message(msg.Grant(**{field: [pose(0, math.inf).position]}))
