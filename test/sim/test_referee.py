import math

import numpy as np
import pytest
from support.missions import walled_floor

from cmrta_ros.model import Allocation, Pose, Problem, Robot, Route, Task
from cmrta_ros.sim.referee import Referee
from cmrta_ros.sim.report import report_lines
from cmrta_ros.sim.ros.power_cut import is_time_to_cut

PROBLEM = Problem(
    [Robot("a", 1, 1), Robot("b", 1, 3)],
    [Task("near", 3, 1.2), Task("far", 2, 1.3), Task("left\x1b", 1, 3)],
    metric=walled_floor(),
)
PLAN = Allocation((Route("a", ("near", "far"), 4.0, 2.0), Route("b", (), 0.0, 0.0)))


def watched(a, b=((0, 1, 3),)):
    """Each robot goes through its (time, x, y) corners, and `a` wants to drive from 1 s to 9 s."""
    referee = Referee(PROBLEM)
    for time in np.arange(0, 201) / 20:
        for robot, corners in (("a", a), ("b", b)):
            times, *axes = np.transpose(corners)
            pose = Pose(*(np.interp(time, times, axis) for axis in axes))
            referee.see(robot, time, pose, wants_to_drive=robot == "a" and 1 < time <= 9)
    return referee


def test_a_task_counts_only_if_its_robot_said_so_and_was_there():
    referee = watched([(1, 1, 1), (3, 2, 1), (7, 2, 1), (9, 3, 1)])
    verdict = referee.verdict(PLAN, 1.0, {"a": {"far": 3.0, "near": 9.0}, "b": {}})
    assert verdict.misses == pytest.approx({"near": 0.2, "far": 0.3, "left\x1b": math.inf})
    assert verdict.efforts[0][2:] == pytest.approx((2, 8, 4))
    assert verdict.efforts[1][2:] == (0, 0, 0)
    assert (verdict.to_walls, verdict.between_robots) == pytest.approx((1.8, 1.6))
    assert list(report_lines(verdict, {"left\x1b": "failed: no way"}))[-5:] == [
        "Finish: 8.0 s, against 4.0 s in the first plan (+100.0%).",
        "Least clearance: 1.80 m to a wall, 1.60 m between robots. No contact.",
        "MISSED far: reported done, but its robot stayed 0.30 m away",
        "MISSED left\\x1b: failed: no way",
        "1 of 3 tasks done within 0.25 m, the farthest by 0.20 m.",
    ]


@pytest.mark.parametrize(
    ("a", "b", "has_contact"),
    [
        ([(0, 1, 1), (9, 4.8, 1)], [(0, 1, 3)], True),
        ([(0, 1, 1), (9, 4.78, 1)], [(0, 1, 3)], False),
        ([(0, 1, 1), (9, 1, 2.6)], [(0, 1, 3)], True),
        # Tracks that cross at different times.
        ([(5, 1, 1), (9, 1, 4)], [(0, 1, 3), (3, 3, 3)], False),
    ],
)
def test_contact(a, b, has_contact):
    assert watched(a, b).verdict(PLAN, 0.0, {}).has_contact == has_contact


@pytest.mark.parametrize(
    ("place", "began", "done", "is_cut"),
    [
        ((3, 6), 0, set(), True),
        ((3, 6), 9, set(), False),
        ((4.5, 6), 0, set(), False),
        ((3.8, 1), 0, set(), False),
        ((3.8, 1), 0, {"near"}, True),
    ],
)
def test_power_is_cut_mid_route_where_the_robot_blocks_nothing(place, began, done, is_cut):
    assert is_time_to_cut("a", PROBLEM, PLAN, watched([(0, *place)]), began, done) == is_cut
