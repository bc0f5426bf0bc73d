import math
import random
from dataclasses import replace

import pytest
from support.granted_robot import GrantedRobot, lattice_path, points_along
from support.stops import station_stop, task_stop

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.following import TimedWork
from cmrta_ros.following.avoidance import Intent
from cmrta_ros.following.driver import BASE_FAULT
from cmrta_ros.following.velocity import STANDSTILL, Velocity
from cmrta_ros.model import Pose
from cmrta_ros.protocol import DONE, GRANTS, OdometerReading, Outcome, RobotProfile, Stop
from cmrta_ros.sim.headless.body import Body

LINE = points_along((0, 0), (3, 0))
TASK = task_stop(Pose(3, 0), "a", 1)


def under_way(*stops, **options):
    robot = GrantedRobot(**options)
    robot.begin(LINE, *stops)
    assert robot.run_until(lambda: robot.position[0] > 1.01)
    return robot


def test_a_coordinated_robot_stands_until_it_has_a_grant_and_that_fails_no_stop():
    robot = GrantedRobot()
    robot.order(TASK)
    robot.run(200)
    assert (robot.body.distance, robot.outcomes, robot.follower.fault) == (0, [], "")
    assert GRANTS in robot.follower.next_state(None, RobotProfile()).understands


def test_it_stops_at_the_end_of_its_grant_and_arrives_only_when_that_is_the_goal():
    robot = GrantedRobot()
    robot.order(TASK)
    robot.recall()
    robot.grant(LINE[:5])
    robot.run(100)
    assert robot.position == pytest.approx((1, 0), abs=0.02)
    assert (robot.progress.passed, robot.progress.status) == (4, "following")
    robot.grant(LINE[4:], first=4)
    robot.run(10)
    assert robot.outcomes == []
    robot.grant(LINE[-1:], first=12, goal=(3, 0))
    robot.run(0.1)
    assert robot.outcomes == [DONE]


def test_an_end_is_reached_at_the_parking_place_that_replaces_it():
    lines = []
    robot = under_way(Stop(Pose(9, 9)), log=lines.append)
    assert robot.run_until(lambda: robot.follower.activity == "idle", 10)
    assert lines[-1] == "the end of its route: done"


def test_it_turns_to_the_heading_of_its_stop():
    robot = under_way(task_stop(Pose(3, 0, 2.0), "a", 1, use_heading=True))
    assert robot.run_until(lambda: robot.outcomes, 10)
    assert robot.body.pose.yaw == pytest.approx(2.0, abs=0.06)


@pytest.mark.parametrize(
    ("stops", "activity"),
    [
        ((), "idle"),
        ((replace(TASK, held=True),), "idle"),
        ((replace(TASK, needs_permit=True, standoff=2.5),), "waiting"),
    ],
    ids=["idle", "held", "without a permit"],
)
def test_it_drives_its_grant_whatever_its_stop(stops, activity):
    robot = under_way(*stops)
    assert robot.follower.activity == "driving"
    robot.run(10)
    assert (robot.progress.passed, robot.follower.activity, robot.outcomes) == (12, activity, [])
    robot.order(TASK)
    robot.grant(LINE[-1:], first=12, goal=(3, 0))
    assert robot.run_until(lambda: robot.outcomes, 1)


def test_a_withdrawn_stop_does_not_slow_it():
    robot = under_way(TASK)
    robot.order()
    assert robot.command.linear == 0.5
    robot.run(10)
    assert (robot.progress.passed, robot.outcomes) == (12, [])


def test_it_stands_while_paused_and_is_halted_only_by_a_fault_or_its_range():
    robot = under_way(TASK)
    robot.order(TASK, paused=True)
    robot.run(100)
    assert robot.progress.status == "following"
    robot.order(TASK, odometer_limit=OdometerReading(robot.follower.session, 2.0))
    robot.run(100)
    assert robot.progress.status == "halted"
    robot.order(TASK)
    robot.follower.unavailable_reason = "its lid is open"
    robot.run(100)
    assert robot.progress.status == "halted"
    assert robot.position[0] < 1.15
    robot.follower.unavailable_reason = ""
    assert robot.run_until(lambda: robot.outcomes == [DONE], 10)


def test_it_stands_at_work_and_confirms_a_recall_there():
    robot = under_way(task_stop(Pose(3, 0), "a", 1, service_time=20))
    assert robot.run_until(lambda: robot.follower.activity == "working")
    robot.run(1)
    robot.epoch += 1
    robot.grant()
    robot.step()
    assert robot.has_confirmed()
    robot.grant(points_along(robot.position, (5, 0)))
    assert robot.run_until(lambda: robot.position[0] > 3.05)
    assert robot.outcomes == [DONE]


def test_a_docked_robot_undocks_only_when_it_has_somewhere_to_drive():
    operations = []

    class Worker(TimedWork):
        def work(self, work, now):
            operations.append((work.operation, robot.body.distance))
            return DONE

    robot = GrantedRobot(worker=Worker(), may_be_docked=True)
    robot.begin(LINE[:1])
    robot.run(5)
    assert operations == []
    robot.grant(LINE)
    robot.run(10)
    assert (operations, robot.progress.passed) == ([("undock", 0)], 12)


def test_a_charging_robot_stands_until_its_charge_is_ended():
    robot = under_way(station_stop("charge", Pose(3, 0), 1))
    assert robot.run_until(lambda: robot.follower.activity == "charging")
    robot.grant(points_along((3, 0), (4, 0)), first=12)
    robot.run(10)
    assert robot.progress.passed == 12
    robot.order()
    assert robot.run_until(lambda: robot.progress.passed == 16, 10)


@pytest.mark.parametrize("is_coordinated", [True, False])
def test_a_recall_is_confirmed_only_once_the_base_stands(is_coordinated):
    robot = GrantedRobot(speed=1.5, has_inertia=True)
    if is_coordinated:
        robot.begin(LINE, TASK)
    else:
        robot.order(TASK, is_coordinated=False)
    assert robot.run_until(lambda: robot.position[0] > 1.01)
    robot.recall()
    confirmed = robot.progress
    robot.run(5)
    assert (confirmed.pose, confirmed.passed) == (robot.body.pose, 0)
    assert robot.position[0] < 2


def test_it_takes_no_grant_that_is_for_another_or_from_another_allocator_or_epoch():
    robot = GrantedRobot()
    robot.begin(LINE[:1])
    changes = [{"follower_session": 99}, {"session": 8}, {"robot": "s"}, {"revision": 2}]
    for change in [*changes, {"epoch": 2}, {"first": 2}, {"first": 1, "points": ((1e12, 0),)}]:
        assert not robot.follower.receive_grant(
            replace(robot.next_grant(LINE), **change), robot.now
        )
    robot.run(1)
    assert (robot.body.distance, robot.progress.revision) == (0, 2)


def test_an_order_that_is_newer_than_the_grant_decides_whether_it_is_coordinated():
    robot = under_way(TASK)
    robot.order(task_stop(Pose(1, 2), "b", 2), is_coordinated=False)
    assert (robot.command, robot.progress) == (STANDSTILL, None)
    assert not robot.follower.has_progress_changed
    assert robot.run_until(lambda: robot.outcomes, 10)
    robot.grant(LINE)
    robot.run(1)
    assert robot.progress.status == "strayed"


def test_a_stretch_is_void_once_the_robot_has_been_uncoordinated():
    robot = under_way(TASK)
    robot.order(is_coordinated=False)
    robot.order(TASK)
    robot.run(10)
    assert (robot.progress.status, robot.position[0] < 1.1) == ("strayed", True)


def test_a_robot_that_its_work_moves_confirms_no_recall_meanwhile():
    robot = under_way(task_stop(Pose(3, 0), "a", 1, service_time=20))
    assert robot.run_until(lambda: robot.follower.activity == "working")
    robot.run(1)
    robot.obeys = lambda _: Velocity(0.3, 0.0)
    robot.run(1)
    robot.epoch += 1
    robot.grant()
    assert not robot.run_until(robot.has_confirmed, 5)
    robot.obeys = lambda velocity: velocity
    assert robot.run_until(robot.has_confirmed, 1)


def test_progress_is_due_at_once_only_when_more_than_the_pose_has_changed():
    robot = under_way(TASK)
    before = robot.progress
    assert robot.run_until(lambda: robot.follower.has_progress_changed, 1)
    assert robot.position[0] > before.pose.x + 0.2
    assert robot.progress.passed == before.passed + 1


def test_a_robot_that_is_pushed_off_its_path_stands_until_the_next_recall():
    robot = under_way(TASK)
    robot.body.pose = Pose(1.6, 0.12, math.pi / 2)
    robot.run(0.2)
    assert (robot.progress.status, robot.progress.passed) == ("strayed", 4)
    robot.body.pose = Pose(1, 0, 0)
    robot.run(100)
    assert (robot.position, robot.outcomes) == ((1, 0), [])
    robot.begin(LINE[4:], TASK)
    assert robot.run_until(lambda: robot.outcomes == [DONE], 10)


@pytest.mark.parametrize("is_paused", [True, False], ids=["paused", "out of the fleet"])
def test_a_robot_that_a_person_drives_away_has_strayed_and_confirms_once_it_stands(is_paused):
    robot = under_way(TASK)
    robot.order(TASK, paused=is_paused)
    robot.follower.unavailable_reason = "" if is_paused else "it is driven by hand"
    robot.run(2)
    robot.obeys = lambda _: Velocity(-0.3, 0.0)
    assert robot.run_until(lambda: robot.progress.status == "strayed", 2)
    robot.epoch += 1
    robot.grant()
    assert not robot.run_until(robot.has_confirmed, 5)
    robot.obeys = lambda velocity: velocity
    assert robot.run_until(robot.has_confirmed, 1)


def test_passed_does_not_run_ahead_where_the_path_doubles_back():
    points = points_along((0, 0), (1, 0), (0.5, 0), (1, 0), (0, 0))
    robot = GrantedRobot(noise=0.01)
    robot.begin(points)
    while (passed := robot.progress.passed) < len(points) - 1:
        assert robot.body.distance > 0.25 * passed - 0.25
        assert Polyline(points[passed : passed + 2]).project(robot.position)[1] < 0.05
        robot.step()
        assert robot.now < 30


def test_an_obstacle_on_the_way_is_reported_by_a_robot_that_faces_it():
    robot = GrantedRobot()
    robot.body.neighbours = [Body(Pose(1.5, 0))]
    robot.begin(LINE, TASK)
    assert robot.run_until(lambda: robot.progress.status == "obstructed", 45)
    assert robot.now > 30
    robot.body.neighbours = []
    robot.run(100)
    assert (*robot.position, robot.body.pose.yaw) == pytest.approx((1.1, 0, 0), abs=0.06)
    assert (robot.outcomes, robot.follower.fault) == ([], "")


def test_an_obstacle_at_the_goal_fails_the_stop():
    robot = GrantedRobot()
    robot.body.neighbours = [Body(Pose(3, 0))]
    robot.begin(LINE, TASK)
    assert robot.run_until(lambda: robot.outcomes, 50)
    assert robot.outcomes == [Outcome("failed", "stuck 0.4 m before the target")]
    assert robot.progress.status == "following"


def test_a_base_that_does_not_obey_is_the_robots_fault_and_closes_no_way():
    robot = under_way(TASK)
    robot.obeys = lambda _: STANDSTILL
    statuses = set()
    robot.run_until(lambda: statuses.add((robot.progress.status, robot.follower.fault)), 200)
    assert statuses == {("following", ""), ("halted", BASE_FAULT)}
    robot.obeys = lambda velocity: velocity
    assert robot.run_until(lambda: robot.outcomes, 70)
    assert robot.outcomes == [DONE]


@pytest.mark.parametrize(("named", "stays"), [(("old",), 20), (("old",), math.inf), ((), 20)])
def test_it_brakes_only_for_robots_that_keep_to_no_grants(named, stays):
    robot = GrantedRobot()
    robot.begin(LINE, TASK, uncoordinated=named)
    other = Intent("old", Pose(1.5, 0), 0.2, stands_for=stays)
    robot.run_until(lambda: robot.world_model.receive_intent(other, robot.follower.now), 60)
    assert (robot.position[0] < 1.05) == bool(named)
    assert robot.progress.status == ("obstructed" if stays == math.inf else "following")


def test_it_announces_its_grant_as_a_robot_that_yields_to_nobody():
    robot = under_way(TASK)
    intent = robot.driver.intent(robot.body.pose, robot.follower)
    assert (intent.way, intent.speed) == ((robot.position, (3, 0)), 0.5)
    assert intent.outranks(intent.rank._replace(level=100), "z")
    robot.recall()
    assert robot.driver.intent(robot.body.pose, robot.follower).way == ()


@pytest.mark.parametrize("seed", range(12))
def test_lost_repeated_and_reordered_messages_and_restarts_only_delay(seed):
    rng = random.Random(seed)
    robot, route = GrantedRobot(speed=1.0, has_inertia=True), lattice_path(rng, 40)
    stop = task_stop(Pose(*route[-1]), "a", 1)
    restarts = {rng.randrange(300): side for side in ("allocator", "follower", "recall")}
    # What the allocator holds for the robot is `route` from `passed` to `granted`.
    passed = granted = 0
    is_recalled, in_flight = True, []
    robot.order(stop)
    robot.epoch = 1
    for step in range(3000):
        if side := restarts.get(step):
            robot.epoch, is_recalled = (1 if side == "allocator" else robot.epoch + 1), True
            robot.session += side == "allocator"
            if side == "follower":
                # No process starts again before the base has stopped.
                robot.follower.unavailable_reason = "it has died"
                robot.run(1)
                robot.restart()
            robot.order(stop)
        if rng.random() < 0.3 and robot.has_confirmed():
            if is_recalled:
                # The robot stands somewhere on what it held, and is led on to the end of that.
                route = [robot.position, *route[granted:]]
                passed, is_recalled = 0, False
                granted = 0
            passed = robot.progress.passed
            granted = max(granted, min(passed + rng.randrange(6), len(route) - 1))
        goal = route[-1] if granted == len(route) - 1 and not is_recalled else None
        points = () if is_recalled else route[passed : granted + 1]
        in_flight.append(robot.next_grant(points, first=passed, goal=goal))
        if rng.random() < 0.5:
            robot.follower.receive_grant(rng.choice(in_flight[-20:]), robot.now)
        robot.step()
        if robot.outcomes:
            break
        if not any(0 <= step - at < 60 for at, side in restarts.items() if side == "follower"):
            assert Polyline(route[passed : granted + 1]).project(robot.position)[1] < 0.1
    assert robot.outcomes == [DONE]
