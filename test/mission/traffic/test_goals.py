from types import SimpleNamespace

from support.missions import job

from cmrta_ros.mission.traffic.goals import goals_of
from cmrta_ros.model import Pose
from cmrta_ros.protocol import Stop


def clock_at(time):
    return SimpleNamespace(time=time, now=SimpleNamespace(elapsed=0.0))


def test_only_goals_that_neither_time_nor_their_place_changes_are_used_again():
    stops = [
        Stop(Pose(1, 0), job("plain", 1), 1),
        Stop(Pose(2, 0), job("timed", 2, earliest=50.0), 2),
        Stop(Pose(3, 0), job("early", 3), 3, needs_permit=True, standoff=1.5),
    ]
    before = goals_of(stops, None, clock_at(0.0))
    earlier = list(zip(stops, before, strict=True))
    assert goals_of(stops, None, clock_at(10.0), earlier)[0] is before[0]
    for rest in (stops, stops[2:]):
        assert goals_of(rest, None, clock_at(10.0), earlier) == goals_of(rest, None, clock_at(10.0))
