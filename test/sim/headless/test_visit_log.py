"""The visits of a run are those that its trace shows."""

import math
from itertools import combinations

import pytest
from support.disc_missions import position_at, quick_run
from support.missions import charger

from cmrta_ros.model import Dropoff, Robot, Station, Task
from cmrta_ros.sim.headless import Fault


def test_a_shift_with_faults_keeps_every_rule_by_its_trace():
    battery = {"range": 12, "full_range": 40, "charge_rate": 5}
    robots = [Robot("a", 0, 0, capacity=1, **battery), Robot("b", 0, 3, capacity=1, **battery)]
    tasks = [
        Task("tote", 4, 0, load=1, service_time=1, dropoff=Dropoff(7, 3, earliest=25, latest=60)),
        *(Task(f"bag{y}", 5, y, load=1, robots=["b"]) for y in (4, 6)),
    ]
    stations = [charger("dock", 2, 1.5), Station("bin", 3, 6, kind="unload", service_time=2)]
    result = quick_run(
        robots,
        tasks,
        stations=stations,
        settings={"top_up_level": 0.0},
        consumption=1.1,
        message_loss=0.2,
        faults=[Fault(time, "restart", duration=1) for time in (4, 16)],
    )
    assert [(task.state, len(task.done)) for task in result.tasks] == [("done", 1)] * 3
    (picked_up,), (done,) = result.pickup_times()["tote"], result.tasks[0].done
    assert picked_up < done
    assert 25 <= done <= 60
    for robot in result.robots:
        assert robot.least_range > 0
        for visit in robot.visits:
            assert visit.arrival <= visit.start <= visit.departure
            assert visit.load <= 1
            for time in (visit.start, visit.departure):
                assert math.dist(position_at(result, robot.name, time), (visit.x, visit.y)) < 0.11
    assert "unload" in [visit.kind for visit in result.robots[1].visits]
    assert not result.contacts


@pytest.mark.parametrize("slots", [1, 2])
def test_as_many_bodies_charge_at_once_as_there_are_slots(slots):
    robots = [Robot(f"r{y}", 0, y, range=30, full_range=100, charge_rate=10) for y in (0, 2)]
    result = quick_run(robots, [], stations=[charger("dock", 3, 1, slots=slots)])
    stays = [visit for robot in result.robots for visit in robot.visits]
    overlaps = [a.start < b.departure and b.start < a.departure for a, b in combinations(stays, 2)]
    assert overlaps == [slots == 2]
    assert min(visit.range for visit in stays) >= 99
    assert (result.ending, result.contacts) == ("finished", ())


def test_a_follower_that_restarts_with_its_report_unsent_picks_nothing_up_twice():
    faults = [Fault(2, "silent", "a", 3), Fault(4.5, "dead", "a", 0.5)]
    task = Task("t", 1, 0, service_time=2, dropoff=(3, 0))
    result = quick_run([Robot("a", 0, 0)], [task], faults=faults)
    assert [visit.kind for visit in result.robots[0].visits] == ["pickup", "dropoff"]
    assert result.pickup_times()["t"][0] < 4.5
    assert result.tasks[0].state == "done"
