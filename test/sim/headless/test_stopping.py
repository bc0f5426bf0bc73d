"""How a run with loads and batteries ends."""

import pytest
from support.disc_missions import position_at, quick_run
from support.missions import charger

from cmrta_ros.model import Robot, Task
from cmrta_ros.sim.headless import Fault


def test_a_load_on_a_dead_robot_ends_the_run_and_says_where_it_is():
    robots = [Robot("mule", 0, 0), Robot("b", 0, 9)]
    result = quick_run(robots, [Task("t", 1, 0, dropoff=(6, 0))], faults=[Fault(3, "dead", "mule")])
    task = result.tasks[0]
    assert (result.ending, task.carrier, task.done) == ("finished", "mule", ())
    assert "mule" in task.reason
    assert (result.robots[1].distance, result.duration < 10) == (0, True)


@pytest.mark.parametrize("duration", [None, 3600])
def test_a_run_lasts_until_idle_robots_have_topped_up(duration):
    robot = Robot("a", 0, 0, range=50, full_range=100, charge_rate=20)
    result = quick_run([robot], [], stations=[charger("dock", 2)], duration=duration)
    (visit,) = result.robots[0].visits
    assert (visit.kind, visit.range >= 99) == ("charge", True)
    assert 20 * result.robots[0].charging == pytest.approx(visit.range - (50 - visit.x))
    assert position_at(result, "a", result.duration) == pytest.approx((0, 0), abs=0.1)
