import pytest

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.following.avoidance import Intent, WorldModel
from cmrta_ros.following.avoidance.conflicts import find_conflicts
from cmrta_ros.model import Pose

OTHER_WAYS = {
    "head-on": ([(10, 0), (0, 0)], True),
    "head-on beyond the horizon": ([(18, 0), (0, 0)], False),
    "head-on with room to pass": ([(10, 0.6), (0, 0.6)], False),
    "crossing at the same time": ([(4, -4), (4, 4)], True),
    "crossing within the time margin": ([(4, -2.5), (4, 4)], True),
    "crossing well before": ([(6, -1), (6, 9)], False),
    "just ahead in the same direction": ([(1, 0), (20, 0)], False),
    "stopping just ahead": ([(1, 0), (2, 0)], True),
    "waiting on the path": ([(7, 0)], True),
}


@pytest.mark.parametrize("case", OTHER_WAYS)
def test_a_conflict_is_being_too_near_at_about_one_time(case):
    way, is_conflict = OTHER_WAYS[case]
    world_model = WorldModel("a", 0.2)
    world_model.receive_intent(Intent("b", Pose(*way[0]), 0.2, 1.0, 1.0, tuple(way)), 0.0)
    others, path = world_model.neighbours(0.0), Polyline([(0, 0), (20, 0)])
    found = find_conflicts(world_model, path, others, speed=1.0, time_margin=1.2)
    assert found == (others if is_conflict else [])
