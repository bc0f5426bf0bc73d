import pytest

from cmrta_ros.model import Dropoff, Task
from cmrta_ros.nodes.allocator.suspect_times import describe_suspect_time

WALL = 1.8e9


@pytest.mark.parametrize(
    ("times", "now", "words"),
    [
        ({"deadline": 300}, WALL, "deadline of 300 s looks like seconds from now"),
        ({"release": 300}, WALL, "release of 300 s looks like seconds from now"),
        ({"dropoff": Dropoff(1, 1, latest=60)}, 500, "drop-off's latest of 60 s looks like sec"),
        ({"earliest": WALL}, 500, "earliest of 1800000000 s looks like the time of another clock"),
    ],
)
def test_a_time_on_another_clock_is_named(times, now, words):
    assert f"task 't': its {words}" in describe_suspect_time([Task("t", 0, 0, **times)], now)


@pytest.mark.parametrize(
    ("times", "now"),
    [
        ({}, WALL),
        ({"deadline": WALL - 3600, "earliest": WALL + 86_400}, WALL),
        ({"deadline": 450, "release": 10}, 500),
        ({"deadline": 60}, 0),
    ],
)
def test_a_time_that_is_merely_past_or_to_come_is_not(times, now):
    assert describe_suspect_time([Task("t", 0, 0, **times)], now) == ""
