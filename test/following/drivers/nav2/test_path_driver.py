import math
import random
from itertools import pairwise

import pytest
from support.controller_model import SPEED, FollowPathModel
from support.fake_server import FakeServer
from support.granted_robot import GrantedRobot, lattice_path, points_along, walls_of
from support.stops import task_stop

from cmrta_ros.following.avoidance import Intent
from cmrta_ros.following.drivers.nav2 import Nav2Driver, Nav2PathDriver
from cmrta_ros.following.grants import GrantDriver
from cmrta_ros.following.velocity import STANDSTILL
from cmrta_ros.maps.cell_types import INSCRIBED_COST
from cmrta_ros.maps.occupancy import OccupancyMap
from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import Pose
from cmrta_ros.protocol import DONE

LINE = points_along((0, 0), (5, 0))
TASK = task_stop(Pose(5, 0), "a", 1)


class Nav2Robot(GrantedRobot):
    def __init__(self, *, tolerance=0.25, **options):
        self.nav2 = FollowPathModel(self.send, tolerance=tolerance)
        super().__init__(has_inertia=True, **options)

    def _make_drivers(self):
        timeouts = {"timeout": 120, "timeout_per_metre": 10}
        driver = Nav2Driver(FakeServer(), arrival_radius=0.4, **timeouts)
        path_driver = Nav2PathDriver(self.nav2, world_model=self.world_model)
        return driver, GrantDriver(path_driver, path_driver.limits())

    def _move(self):
        self.nav2.step(self.body.pose, self.now)
        super()._move()

    def extend(self, points, metres):
        first = self.progress.passed
        self.grant(points[first : first + round(metres / 0.25) + 1], first=first)


def under_way(stop=TASK, **options):
    robot = Nav2Robot(**options)
    robot.begin(LINE, stop)
    assert robot.run_until(lambda: robot.position[0] > 1)
    return robot


@pytest.mark.parametrize("seed", range(20))
def test_any_lattice_path_is_driven_within_the_margin(seed):
    rng = random.Random(seed)
    points, robot = lattice_path(rng), Nav2Robot(yaw=rng.uniform(-3, 3), noise=0.01, seed=seed)
    robot.begin(points, task_stop(Pose(*points[-1]), "a", 1))
    assert robot.run_until(lambda: robot.outcomes or robot.progress.status != "following")
    assert (robot.outcomes, robot.progress.passed) == ([DONE], len(points) - 1)
    assert math.dist(robot.position, points[-1]) < 0.3


def test_a_growing_grant_is_driven_without_slowing_by_few_goals_that_end_where_it_does():
    robot, points = Nav2Robot(), points_along((0, 0), (30, 0))
    robot.begin(points[:1])
    lookahead = robot.progress.limits.lookahead
    while robot.position[0] < 20:
        robot.extend(points, lookahead + 0.25)
        robot.step()
        assert robot.command.linear == SPEED
        start, *_, end = path = robot.nav2.goals[-1][1]
        assert 1.4 < end.x - robot.position[0] <= lookahead + 0.25
    assert robot.position[0] - 1 < start.x <= robot.position[0]
    assert max(b.x - a.x for a, b in pairwise(path)) <= 0.05
    assert len(robot.nav2.goals) < 1.5 * robot.now


def test_it_waits_with_no_goal_open_so_that_nav2_does_not_time_out():
    robot = Nav2Robot()
    robot.begin(LINE[:9])
    robot.run(100)
    assert [goal.state for goal, _ in robot.nav2.goals] == ["succeeded"]
    assert (robot.progress.passed, robot.progress.status) == (8, "following")
    assert robot.position[0] == pytest.approx(1.78, abs=0.03)


@pytest.mark.parametrize(
    "corners",
    [[(2, 0), (0, 0)], [(2, 0), (2, 0.25), (0, 0.25)], [(2, 0), (2, 2), (0, 2), (0, 0)]],
    ids=["reversal", "hairpin", "loop"],
)
def test_a_path_that_comes_back_to_its_start_is_driven_all_the_way(corners):
    robot = Nav2Robot()
    robot.begin(points_along((0, 0), *corners), task_stop(Pose(*corners[-1]), "a", 1))
    assert robot.run_until(lambda: robot.outcomes, 60)
    assert max(x for x, _ in robot.trace) > 1.7
    assert math.dist(robot.position, corners[-1]) < 0.3


def test_a_path_along_one_wall_of_an_aisle_is_moved_towards_the_middle_within_the_margin():
    robot = Nav2Robot(walls=walls_of((1, 0.25, 4, 2), (1, -2, 4, -0.65)))
    robot.nav2.controller.walls = robot.world_model.walls
    robot.begin(LINE, TASK)
    assert robot.run_until(lambda: robot.outcomes == [DONE], 15)
    (_, path), *_ = robot.nav2.goals
    assert [pose.y for pose in path[::50]] == pytest.approx([0, -0.2, 0])


def test_a_controller_that_stands_just_short_of_the_goal_tolerance_gets_its_path_again():
    robot, usual = under_way(), under_way()
    robot.nav2.controller.stops_early = True
    assert all(each.run_until(lambda each=each: each.outcomes) for each in (robot, usual))
    assert (len(robot.nav2.goals), len(usual.nav2.goals)) == (2, 1)
    assert robot.now < usual.now + 2


def test_a_controller_that_would_turn_round_by_an_arc_is_made_to_turn_on_the_spot_first():
    robot = Nav2Robot(yaw=3.0)
    robot.nav2.controller.turns_by_arcs = True
    robot.begin(LINE, TASK)
    assert robot.run_until(lambda: robot.outcomes == [DONE], 20)
    assert robot.widest_from(LINE) < 0.1


def test_a_path_is_not_moved_into_a_keep_out_zone():
    walls = walls_of((1, 0.25, 4, 2)).map
    cells = walls.cells.copy()
    cells[:39] = INSCRIBED_COST
    robot = Nav2Robot(walls=Walls(OccupancyMap(cells, walls.resolution, walls.origin)))
    robot.begin(LINE, TASK)
    robot.step()
    assert min(pose.y for pose in robot.nav2.goals[0][1]) >= -0.051


def test_a_new_follower_confirms_no_recall_while_it_may_yet_discover_the_controller_server():
    robot = Nav2Robot()
    robot.nav2.is_present = False
    robot.order(TASK)
    robot.epoch += 1
    robot.grant()
    assert not robot.run_until(robot.has_confirmed, 9)
    assert robot.run_until(robot.has_confirmed, 2)


def test_it_has_nav2_turn_to_the_heading_of_its_stop():
    robot = under_way(task_stop(Pose(5, 0, 2.5), "a", 1, use_heading=True))
    assert robot.run_until(lambda: robot.outcomes, 30)
    assert robot.body.pose.yaw == pytest.approx(2.5, abs=0.3)


def test_a_recall_is_confirmed_only_once_nav2_has_stopped():
    robot = under_way()
    robot.nav2.is_frozen, robot.obeys = True, lambda _: STANDSTILL
    robot.epoch += 1
    robot.grant()
    assert not robot.run_until(robot.has_confirmed, 3)
    robot.nav2.is_frozen = False
    assert robot.run_until(robot.has_confirmed, 1)
    assert robot.nav2.goals[-1][0].state == "canceled"


def test_its_goal_is_cancelled_when_nav2_leaves_the_margin():
    robot = under_way()
    robot.body.pose = Pose(1, 0.45, 0)
    robot.run(1)
    assert (robot.progress.status, robot.nav2.goals[-1][0].state) == ("strayed", "canceled")


def test_an_obstacle_that_goes_away_costs_only_time():
    robot = under_way()
    robot.nav2.controller.obstacles = [(3, 0)]
    robot.run(25)
    robot.nav2.controller.obstacles = []
    assert robot.run_until(lambda: robot.outcomes, 15)
    assert robot.outcomes == [DONE]


def test_one_that_stays_obstructs_the_robot_or_at_the_goal_fails_its_stop_with_nav2s_error():
    robot, other = under_way(), under_way()
    robot.nav2.controller.obstacles, other.nav2.controller.obstacles = [(3, 0)], [(5, 0)]
    assert robot.run_until(lambda: robot.progress.status == "obstructed", 50)
    assert abs(robot.body.pose.yaw) < 0.3
    assert other.run_until(lambda: other.outcomes, 60)
    assert "stuck 0.9 m before the target: Nav2 aborted: error 104" in other.outcomes[0].reason


def test_it_stops_for_a_robot_that_keeps_to_no_grants_and_goes_on_when_that_has_left():
    robot = Nav2Robot()
    robot.begin(LINE, TASK, uncoordinated=("old",))
    other = Intent("old", Pose(2, 0), 0.2, stands_for=30)
    robot.run_until(lambda: robot.world_model.receive_intent(other, robot.follower.now), 50)
    assert 1 < robot.position[0] < 1.4
    robot.world_model.receive_intent(Intent("old", Pose(2, 2), 0.2), robot.follower.now)
    assert robot.run_until(lambda: robot.outcomes == [DONE], 15)


@pytest.mark.parametrize(
    ("name", "value", "complaint"),
    [
        ("is_present", False, "nothing serves /r/follow_path, which traffic needs"),
        ("is_active", False, "/r/follow_path takes no goals: is Nav2 active?"),
        ("is_busy", True, "/r/follow_path is busy with another goal"),
        ("controller_id", "Fast", "/r/follow_path has no controller 'Fast': set controller_id"),
        ("goal_checker_id", "exact", "check controller_id, goal_checker_id and progress_checker"),
    ],
)
def test_a_nav2_that_cannot_be_used_is_the_robots_fault_until_it_can(name, value, complaint):
    robot = Nav2Robot()
    robot.begin(LINE, TASK)
    before = getattr(robot.nav2, name)
    setattr(robot.nav2, name, value)
    faults = set()
    robot.run_until(lambda: faults.add(robot.follower.fault), 100)
    (fault,) = faults - {""}
    assert complaint in fault
    assert (robot.outcomes, robot.body.distance) == ([], 0)
    setattr(robot.nav2, name, before)
    assert robot.run_until(lambda: robot.outcomes == [DONE], 80)


def test_a_goal_tolerance_beyond_the_margin_is_named():
    robot = under_way(tolerance=0.5)
    assert robot.run_until(lambda: robot.follower.fault, 20)
    assert "traffic_margin is 0.4 m, and must exceed its xy_goal_tol" in robot.follower.fault
    assert robot.progress.passed < len(LINE) - 1


def test_a_nav2_that_dies_is_missed_and_used_again_as_soon_as_it_is_back():
    robot = under_way()
    robot.nav2.is_frozen, robot.command = True, STANDSTILL
    assert robot.run_until(lambda: "has Nav2 died?" in robot.follower.fault, 5.2)
    robot.nav2.end("lost")
    robot.nav2.is_frozen, robot.nav2.restarts = False, 1
    assert robot.run_until(lambda: robot.command.linear, 1.2)


def test_a_base_that_nav2_cannot_move_is_the_robots_fault():
    robot = under_way()
    robot.obeys = lambda _: STANDSTILL
    assert robot.run_until(lambda: robot.follower.fault, 25)
    assert "error 105, no progress, and it cannot turn on the spot either" in robot.follower.fault


def test_a_robot_whose_goal_a_person_has_cancelled_is_left_alone_for_a_while():
    robot = under_way()
    robot.nav2.end("canceled")
    robot.run(29)
    assert (robot.progress.status, len(robot.nav2.goals)) == ("halted", 1)
    assert robot.run_until(lambda: robot.outcomes == [DONE], 15)
