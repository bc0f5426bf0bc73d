import math

import pytest
from support.missions import walled_floor

from cmrta_ros.model import InputError, Problem, Robot, StraightLines, Task
from cmrta_ros.sim.headless import Fault, Scenario

PROBLEM = Problem([Robot("a", 1, 1), Robot("b", 2, 2, radius=0.3)], [Task("t", 3, 3)])


@pytest.mark.parametrize(
    ("create", "words"),
    [
        (lambda: Fault(1, "fire", "a"), "stall, silent, restart, outage, obstacle, not 'fire'"),
        (lambda: Fault(1, "outage", "a"), "needs a station"),
        (lambda: Fault(1, "dead", "a", station="c"), "takes no station"),
        (lambda: Scenario(PROBLEM, faults=[Fault(1, "outage", station="c")]), "unknown charger"),
        (lambda: Scenario(PROBLEM, consumption=0), "consumption must be at least"),
        (lambda: Fault(-1, "dead", "a"), "at must be at least 0"),
        (lambda: Fault(1, "stall", "a", math.nan), "for must be a finite number"),
        (lambda: Fault(1, "dead"), "needs a robot"),
        (lambda: Fault(1, "restart", "a"), "takes no robot"),
        (lambda: Scenario(PROBLEM, faults=[Fault(1, "dead", "c")]), "unknown robot 'c'"),
        (lambda: Scenario(PROBLEM, release={"u": 1}), "unknown task 'u'"),
        (lambda: Scenario(Problem([], PROBLEM.tasks)), "no robots"),
        (lambda: Scenario(PROBLEM, duration=1e9), "duration must be at most"),
        (lambda: Scenario(PROBLEM, message_loss=10), "message_loss must be at most 1"),
        (lambda: Scenario(Problem(PROBLEM.robots, [], metric=StraightLines("up"))), "distances"),
        (lambda: Scenario(Problem([Robot("a", 0, 0, locked=["t"])], PROBLEM.tasks)), "locked"),
    ],
)
def test_what_cannot_be_simulated_is_refused_by_name(create, words):
    with pytest.raises(InputError, match=words):
        create()


@pytest.mark.parametrize(("planned", "default"), [(0.35, 0.2), (0.1, 0.1), (0.0, 0.2)])
def test_a_body_without_a_radius_fits_the_ways_of_the_map(planned, default):
    scenario = Scenario(Problem(PROBLEM.robots, [], metric=walled_floor(robot_radius=planned)))
    assert (scenario.radius_of("a"), scenario.radius_of("b")) == (default, 0.3)


def test_a_tasks_own_release_is_when_it_becomes_known_and_no_rule_of_the_plan():
    scenario = Scenario(Problem([Robot("a", 0, 0)], [Task("t", 1, 0, release=7)]))
    assert (scenario.release, scenario.problem.tasks) == ({"t": 7}, (Task("t", 1, 0),))
