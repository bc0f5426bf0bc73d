"""The follower as a process, under an allocator that coordinates traffic."""

import itertools
import math

import pytest
from diagnostic_msgs.msg import KeyValue
from std_msgs.msg import Header
from support.controller_stand_in import ControllerStandIn
from support.granted_robot import points_along
from support.nav2_stand_in import Nav2StandIn
from support.processes import NodeProcess
from support.scripted_allocator import stop
from support.simulated_base import SimulatedBase

from cmrta_ros import msg
from cmrta_ros.model import Pose
from cmrta_ros.nodes.common.conversions.grant import grant_to_message, progress_from_message
from cmrta_ros.nodes.common.conversions.robot_state import robot_state_from_message
from cmrta_ros.nodes.common.subscriptions import LATCHED
from cmrta_ros.protocol import GRANTS, Grant

COORDINATED = [KeyValue(key="cmrta.coordinated", value="true")]
WITHOUT_FOLLOW_PATH = """
import runpy
from nav2_msgs import action
del action.FollowPath
runpy.run_module("cmrta_ros.nodes.follower", run_name="__main__")
"""


class Grants:
    """The part of a scripted allocator that sends grants and hears progress."""

    def __init__(self, ros, allocator):
        self.heard = ros.listen(msg.GrantProgress, "grant_progress")
        self._ros, self._allocator = ros, allocator
        self._publisher = ros.node.create_publisher(msg.Grant, "robot1/grant", LATCHED)
        self._revisions = itertools.count(1)
        self._epoch = 0

    def send(self, points=(), *, frame="map", **fields):
        session = self._allocator.state().session
        grant = Grant(
            "robot1", 1, session, next(self._revisions), self._epoch, points=points, **fields
        )
        self._publisher.publish(grant_to_message(grant, Header(frame_id=frame)))

    def recall(self):
        self.progress(lambda progress: progress.session == self._allocator.state().session)
        self._epoch += 1
        self.send()
        return self.progress(lambda progress: progress.epoch == self._epoch)

    def progress(self, condition):
        self._ros.until(lambda: self.heard and condition(self.heard[-1]), "progress")
        return progress_from_message(self.heard[-1])


@pytest.fixture
def base(ros):
    return SimulatedBase(ros.node, "robot1", Pose(0, 0, 0))


@pytest.fixture
def grants(ros, allocator):
    return Grants(ros, allocator)


def test_the_direct_driver_keeps_to_its_grants_and_reports_only_while_it_is_coordinated(
    ros, allocator, base, grants
):
    follower = ros.start("follower", "robot1", driver="direct", radius=0.3, traffic_margin=0.2)
    allocator.send(stop(1, (0, 0)))
    allocator.reports(1)
    assert grants.heard == []
    assert GRANTS in robot_state_from_message(allocator.state()).understands

    allocator.send(stop(2, (0, 0), (0.5, 0.5)), acknowledged=[1], extras=COORDINATED)
    assert grants.recall().limits == (0.3, 0.2, 1.5, 1.0)
    points = points_along((0, 0), (0.5, 0), (0.5, 0.5))
    grants.send(points, frame="odom")
    ros.until(lambda: "ignoring a grant" in follower.output, "the warning")
    assert base.distance == 0
    grants.send(points[:3])
    grants.progress(lambda progress: progress.passed == 2)
    assert base.is_at(0.5, 0)
    grants.send(points[2:], first=2, goal=(0.5, 0.5))
    assert [(report.ticket, report.outcome) for report in allocator.reports(1)] == [(2, "done")]
    assert base.is_at(0.5, 0.5)


def test_nav2_gets_a_longer_path_without_a_stop_and_a_restarted_follower_cancels_it(
    ros, allocator, base, grants
):
    navigator, controller = Nav2StandIn(ros.node), ControllerStandIn(ros.node, base)
    allocator.send(stop(1, (50, 0)), extras=COORDINATED)
    follower = ros.start("follower", "robot1")
    assert grants.recall().limits.margin == 0.4
    points = points_along((0, 0), (20, 0))
    grants.send(points[:7])
    grants.progress(lambda progress: progress.passed >= 1)
    grants.send(points[1:], first=1)
    grants.progress(lambda progress: progress.passed >= 7)
    paths = [goal.request.path for goal in controller.goals]
    assert [(p.header.frame_id, p.poses[-1].pose.position.x) for p in paths] == [
        ("map", 1.5),
        ("map", 20),
    ]
    assert (controller.endings, navigator.goals) == ([], [])

    session = allocator.state().session
    follower.kill()
    ros.start("follower", "robot1")
    allocator.state(lambda state: state.session != session)
    stood_at = grants.recall().pose.position
    assert controller.endings == ["canceled"]
    assert math.dist(stood_at, base.pose.position) < 0.01


def test_with_a_nav2_msgs_that_lacks_follow_path_it_runs_but_keeps_to_no_grants(
    ros, allocator, base, tmp_path, monkeypatch
):
    (tmp_path / "without_follow_path.py").write_text(WITHOUT_FOLLOW_PATH)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=":")
    namespace = f"{ros.node.get_namespace()}/robot1"
    with NodeProcess("without_follow_path", namespace=namespace) as follower:
        assert GRANTS not in robot_state_from_message(allocator.state()).understands
        assert "lacks FollowPath" in follower.output


def test_a_missing_controller_server_or_controller_is_named(ros, allocator, base, grants):
    Nav2StandIn(ros.node)
    ros.start("follower", "robot1", controller_id="Fast")
    allocator.state(lambda state: state.available and state.localized)
    allocator.send(stop(1, (1, 0)), extras=COORDINATED)
    assert "robot1/follow_path, which traffic" in allocator.state(lambda s: not s.available).reason
    grants.progress(lambda progress: progress.status == "halted")
    ControllerStandIn(ros.node, base)
    grants.recall()
    grants.send(points_along((0, 0), (1, 0)), goal=(1, 0))
    state = allocator.state(lambda state: "has no controller 'Fast'" in state.reason)
    assert (state.available, state.reports) == (False, [])
