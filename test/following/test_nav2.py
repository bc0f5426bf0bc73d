import pytest
from support.fake_server import FakeServer

from cmrta_ros.following import DONE, Outcome, Stop
from cmrta_ros.following.nav2 import Nav2Driver
from cmrta_ros.model import Pose

A = Stop(Pose(4, 0, 0), "a", 1)
B = Stop(Pose(0, 4, 0), "b", 2)


class Bench(FakeServer):
    def __init__(self):
        super().__init__()
        self.now = 0.0
        self.driver = Nav2Driver(self, arrival_radius=0.4, timeout=60, timeout_per_metre=10)
        self.run(0.1)

    def run(self, seconds, stop=A, x=0.0):
        for _ in range(round(seconds * 10)):
            self.now += 0.1
            if outcome := self.driver.drive(stop, Pose(x, 0, 0), self.now):
                return outcome
        return None


@pytest.fixture
def nav2():
    return Bench()


def test_success_at_the_target_is_arrival(nav2):
    nav2.answer("succeeded")
    assert nav2.run(0.1, x=3.75) == DONE


def test_success_short_of_the_target_is_a_failure(nav2):
    nav2.answer("succeeded", feedback=(3.4, 0))
    assert nav2.run(5, x=3.4) == Outcome("failed", "Nav2 reported success 0.60 m from the target")


def test_a_pose_that_lags_behind_the_result_is_waited_for(nav2):
    nav2.answer("succeeded")
    assert nav2.run(1, x=3) is None
    assert nav2.run(1, x=4) == DONE


def test_an_inactive_server_is_asked_again_and_then_takes_the_robot_out_for_a_while(nav2):
    while not nav2.driver.trouble(nav2.now):
        nav2.answer("rejected")
        assert nav2.run(0.1) is None
        assert nav2.now < 15
    assert 5 < len(nav2.calls) < 15
    assert "active" in nav2.driver.trouble(nav2.now)
    assert not nav2.driver.trouble(nav2.now + 11)


def test_a_goal_that_is_never_answered_is_sent_again(nav2):
    assert nav2.run(12) is None
    assert (len(nav2.calls), nav2.cancelled) == (2, ["a"])


def test_an_abort_with_an_error_fails_with_that_error(nav2):
    nav2.answer("aborted", "error 208")
    assert nav2.run(0.1) == Outcome("failed", "Nav2 aborted: error 208")


def test_an_abort_without_an_error_is_tried_once_more(nav2):
    nav2.answer("aborted", "")
    assert nav2.run(2) is None
    nav2.answer("aborted", "")
    assert nav2.run(2) == Outcome("failed", "Nav2 aborted")
    assert len(nav2.calls) == 2


def test_deactivation_in_mid_goal_is_not_blamed_on_the_target(nav2):
    for state in ("aborted", "rejected", "rejected"):
        nav2.answer(state, "")
        assert nav2.run(2) is None
    nav2.answer("succeeded")
    assert nav2.run(0.1, x=4) == DONE


@pytest.mark.parametrize("ending", ["canceled", "aborted", "succeeded"])
def test_the_next_goal_waits_for_the_last_to_end_and_ignores_how_it_did(nav2, ending):
    nav2.answer("running")
    nav2.driver.halt()
    nav2.run(3, B)
    assert (len(nav2.calls), nav2.cancelled) == (1, ["a"])
    nav2.answer(ending, "error 1")
    assert nav2.run(0.5, B) is None
    assert len(nav2.calls) == 2


def test_a_cancellation_that_is_never_answered_does_not_block_the_next_goal(nav2):
    nav2.answer("running")
    nav2.driver.halt()
    nav2.run(11, B)
    assert len(nav2.calls) == 2


def test_a_goal_that_someone_else_cancels_is_handed_back_and_not_sent_again(nav2):
    nav2.answer("canceled")
    assert nav2.run(5).kind == "handed_back"
    assert len(nav2.calls) == 1


def test_a_goal_that_never_ends_is_cancelled_at_a_deadline_that_grows_with_the_way(nav2):
    nav2.answer("running")
    assert nav2.run(99) is None
    assert nav2.run(2) == Outcome("failed", "Nav2 did not arrive in 100 s")
    assert nav2.cancelled == ["a"]
