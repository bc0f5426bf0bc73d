"""Each referee is shown a wrong deed, by hand, after the right ones that lead up to it."""

import math
from contextlib import closing
from dataclasses import replace
from itertools import count

import pytest
from support.missions import charger, job

from benchmarks.missions.failures import referees
from benchmarks.missions.failures.observed_robot import WorkEvent
from benchmarks.missions.failures.referees import BrokenPromiseError
from benchmarks.missions.failures.site import Site
from cmrta_ros.following import Work
from cmrta_ros.mission import commands
from cmrta_ros.model import Pose, Robot
from cmrta_ros.protocol import RouteOrder, Stop
from cmrta_ros.sim.headless.battery import Battery

DELIVERY = job("tote", 1, 1, dropoff=(8, 8), load=1)
TICKETS = count(1)


@pytest.fixture
def site(tmp_path):
    site = Site(2, tmp_path / "mission.db")
    site.jobs = {"tote": DELIVERY}
    site.is_punctual = True
    with closing(site.allocator):
        yield site


def work(referee, robot, kind, *, job=DELIVERY, at=None, phase="done", ticket=None):
    place = job.task.dropoff if kind == "dropoff" else job.task
    robot.true_pose = Pose(*(at or place.position))
    stop = Stop(robot.true_pose, job, ticket or next(TICKETS), kind=kind)
    referee.check_work(WorkEvent(robot, Work.at(stop), phase))


@pytest.mark.parametrize(
    ("deeds", "promise"),
    [
        ([(0, "pickup"), (1, "pickup")], "picked up tote again"),
        ([(0, "pickup"), (0, "pickup")], "picked up tote again"),
        ([(0, "pickup"), (0, "dropoff"), (1, "pickup")], "picked up tote again"),
        ([(0, "dropoff")], "without having its load"),
        ([(0, "pickup"), (1, "dropoff")], "without having its load"),
        ([(0, "pickup"), (0, "dropoff"), (0, "dropoff")], "without having its load"),
    ],
)
def test_a_load_is_picked_up_once_and_dropped_off_by_its_carrier(site, deeds, promise):
    referee = referees.LoadReferee(site)
    *right, (wrong_robot, wrong_kind) = deeds
    for robot, kind in right:
        work(referee, site.robots[robot], kind)
    with pytest.raises(BrokenPromiseError, match=promise):
        work(referee, site.robots[wrong_robot], wrong_kind)


@pytest.mark.parametrize(("at", "promise"), [((4, 4), "neither"), ((1, 1), "without cause")])
def test_a_load_is_put_down_at_its_destination(site, at, promise):
    referee = referees.LoadReferee(site)
    work(referee, site.robots[0], "pickup")
    with pytest.raises(BrokenPromiseError, match=promise):
        work(referee, site.robots[0], "dropoff", at=at)


def test_a_load_on_board_must_be_shown(site):
    referee, mission = referees.LoadReferee(site), site.allocator.mission
    mission.apply(commands.SubmitTasks([DELIVERY]))
    referee.check_view(mission.view())
    work(referee, site.robots[0], "pickup")
    with pytest.raises(BrokenPromiseError, match="not shown"):
        referee.check_view(mission.view())


def test_only_a_new_follower_may_repeat_a_ticket(site):
    referee, robot = referees.LoadReferee(site), site.robots[0]
    work(referee, robot, "pickup", ticket=7)
    with pytest.raises(BrokenPromiseError, match="twice"):
        work(referee, robot, "pickup", ticket=7, phase="repeated")
    robot.restart()
    work(referee, robot, "pickup", ticket=7, phase="repeated")
    assert site.counts["tickets repeated after a restart, moving no load"] == 1


@pytest.mark.parametrize(("now", "promise"), [(4.5, "before"), (9.0, "1.0 s after")])
def test_work_begins_in_its_window(site, now, promise):
    referee = referees.WindowReferee(site)
    timed = site.jobs["timed"] = job("timed", 1, earliest=5, latest=8)
    while site.simulation.now < now:
        if site.simulation.now >= 5:
            work(referee, site.robots[0], "task", job=timed, phase="begun")
        referee.check_step()
        site.simulation.now += 0.5
    with pytest.raises(BrokenPromiseError, match=promise):
        work(referee, site.robots[0], "task", job=timed, phase="begun")


def test_a_slot_is_taken_until_its_robot_has_undocked(site):
    referee, (first, second, *_) = referees.StationReferee(site), site.robots
    stop = Stop(Pose(0, 0), kind="charge", station=charger("c", 0))
    referee.check_work(WorkEvent(first, Work("dock", stop), "begun"))
    referee.check_work(WorkEvent(first, Work("undock", stop), "done"))
    referee.check_work(WorkEvent(second, Work("dock", stop), "begun"))
    referee.check_work(WorkEvent(second, Work("dock", stop), "done"))
    with pytest.raises(BrokenPromiseError, match="were all in c"):
        referee.check_work(WorkEvent(first, Work("dock", stop), "begun"))


def test_a_robot_may_not_run_flat_even_while_a_charger_is_out_unnoticed(site):
    robot, site.chargers = site.robots[0], [charger("c", 0)]
    robot.battery = Battery(Robot("r0", 0, 0, range=5, full_range=50, charge_rate=1))
    site.simulation.chargers.failed.add("c")
    referee = referees.BatteryReferee(site)
    referee.check_step()
    robot.battery.drain(math.inf)
    with pytest.raises(BrokenPromiseError, match="ran flat"):
        referee.check_step()


def test_a_pinned_job_is_done_by_its_robot(site):
    referee = referees.RobotReferee(site)
    pinned = site.jobs["pinned"] = job("pinned", 1, robots=["r0"])
    work(referee, site.robots[0], "task", job=pinned)
    with pytest.raises(BrokenPromiseError, match="not for it"):
        work(referee, site.robots[1], "task", job=pinned)


def test_a_released_follower_gets_only_plain_stops(site):
    referee, plain = referees.RobotReferee(site), Stop(Pose(1, 1), job("t", 1), 1)
    site.robots[1].is_released = True
    referee.check_tick([RouteOrder("r1", 1, 1, (plain,))])
    with pytest.raises(BrokenPromiseError, match="cannot understand"):
        referee.check_tick([RouteOrder("r1", 1, 2, (replace(plain, needs_permit=True),))])
