import math
from dataclasses import replace

import pytest
from diagnostic_msgs.msg import KeyValue
from geometry_msgs.msg import Point
from std_msgs.msg import Header

from cmrta_ros import msg
from cmrta_ros.following.avoidance import Intent, QueueEntry, Rank
from cmrta_ros.model import InputError, Pose
from cmrta_ros.nodes.common.conversions.intent import intent_from_message, intent_to_message


def test_an_intent_comes_back_from_its_message():
    intent = Intent("a", Pose(1, 2, 0), 0.3, 0.1, 0.5, ((1, 2), (3, 2)), Rank(-1, "b", 2), 0.0)
    for sent in (intent, replace(intent, queue_entry=QueueEntry((-1.5, 2), 0), blocked_by="b")):
        assert intent_from_message(intent_to_message(sent, Header())) == sent


@pytest.mark.parametrize(
    ("fields", "complaint"),
    [
        ({"robot": ""}, "name"),
        ({"radius": -1.0}, "radius"),
        ({"speed": math.inf}, "speed"),
        ({"top_speed": math.nan}, "top_speed"),
        ({"way": [Point(), Point(x=1e9)]}, "longer than 100 m"),
        ({"way": [Point()] * 2001}, "corners"),
        ({"rank_level": 2**63 - 1}, "rank_level"),
        (
            {"extras": [KeyValue(key="cmrta.queue_number", value="next")]},
            "cmrta.queue_number must be a number",
        ),
        ({"extras": [KeyValue(key="cmrta.queue_number", value="1")]}, "needs cmrta.queue_x"),
    ],
)
def test_an_intent_that_would_mislead_or_exhaust_a_robot_is_refused(fields, complaint):
    with pytest.raises(InputError, match=complaint):
        intent_from_message(msg.Intent(**{"robot": "a"} | fields))
