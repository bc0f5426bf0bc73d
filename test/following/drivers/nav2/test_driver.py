import pytest
from support.fake_server import FakeServer
from support.stops import task_stop

from cmrta_ros.following.drivers.nav2 import Nav2Driver
from cmrta_ros.following.drivers.nav2.errors import CODES, Nav2Error
from cmrta_ros.following.drivers.nav2.goals import NavigationFeedback
from cmrta_ros.model import Pose
from cmrta_ros.protocol import DONE, Outcome

A = task_stop(Pose(4, 0, 0), "a", 1)
B = task_stop(Pose(0, 4, 0), "b", 2)


class Nav2DriverHarness(FakeServer):
    def __init__(self):
        super().__init__()
        self.now = 0.0
        self.feedback = None
        self.driver = Nav2Driver(self, arrival_radius=0.4, timeout=60, timeout_per_metre=10)
        self.run(0.1)

    @property
    def fault(self):
        return self.driver.fault(self.now)

    def abort_until_out(self, error, feedback=None):
        """Abort each goal at once, and return the time when the robot leaves the fleet."""
        for _ in range(30):
            self.answer("aborted", error, feedback)
            assert self.run(0.1) is None
            if self.fault:
                return self.now
        raise AssertionError("it stays in the fleet")

    def run(self, seconds, stop=A, x=0.0):
        """As a follower does, it drives only while there is no fault."""
        for _ in range(round(seconds * 10)):
            self.now += 0.1
            if self.feedback and self.goals[-1].state == "running":
                self.answer("running", feedback=self.feedback)
            if self.fault:
                self.driver.halt()
            elif outcome := self.driver.drive(stop, Pose(x, 0, 0), self.now):
                return outcome
        return None


@pytest.fixture
def nav2():
    return Nav2DriverHarness()


def test_success_at_the_target_is_arrival(nav2):
    nav2.answer("succeeded")
    assert nav2.run(0.1, x=3.75) == DONE


def test_success_short_of_the_target_is_a_failure(nav2):
    nav2.answer("succeeded", feedback=NavigationFeedback((3.4, 0)))
    assert nav2.run(5, x=3.4) == Outcome("failed", "Nav2 reported success 0.60 m from the target")


def test_a_pose_that_lags_behind_the_result_is_waited_for(nav2):
    nav2.answer("succeeded")
    assert nav2.run(1, x=3) is None
    assert nav2.run(1, x=4) == DONE


def test_an_inactive_server_is_asked_again_and_then_takes_the_robot_out_for_a_while(nav2):
    while not nav2.driver.fault(nav2.now):
        nav2.answer("rejected")
        assert nav2.run(0.1) is None
        assert nav2.now < 15
    assert 5 < len(nav2.goals) < 15
    assert "active" in nav2.driver.fault(nav2.now)
    assert not nav2.driver.fault(nav2.now + 11)


def test_a_goal_that_is_never_answered_is_sent_again(nav2):
    assert nav2.run(12) is None
    assert "takes no goals" in nav2.fault
    assert nav2.run(10) is None
    assert (len(nav2.goals), nav2.cancelled) == (2, ["a"])


@pytest.mark.parametrize("code", [204, 206, 304, 306])
def test_an_error_of_the_target_fails_it_and_leaves_the_robot_in(nav2, code):
    nav2.answer("aborted", Nav2Error(code))
    outcome = nav2.run(0.1)
    assert (outcome.kind, nav2.fault) == ("failed", "")
    assert outcome.reason.startswith(f"Nav2 aborted: error {code}, ")


@pytest.mark.parametrize("code", [101, 102, 107, 201, 202, 203, 205, 305, 402, 501, 9001, 9002])
def test_an_error_of_the_robot_takes_it_out_and_fails_nothing(nav2, code):
    nav2.abort_until_out(Nav2Error(code, "its own words"))
    assert nav2.fault == f"Nav2 aborted: error {code}, {CODES[code][1]}: its own words"


def test_every_code_of_jazzy_and_kilted_has_words():
    counts = {100: 8, 200: 9, 300: 10, 400: 8, 500: 6, 600: 4, 700: 4, 710: 5, 720: 5, 730: 3}
    counts |= {740: 2, 901: 7, 999: 1, 9000: 4, 9100: 4}
    assert CODES.keys() == {first + n for first, count in counts.items() for n in range(count)}


def test_a_moments_error_of_the_robot_now_and_then_does_not_take_it_out(nav2):
    for x in (0, 1.5, 3):
        nav2.answer("aborted", Nav2Error(102))
        assert (nav2.run(2, x=x), nav2.fault) == (None, "")
    assert len(nav2.goals) == 4


def test_aborts_without_a_code_or_feedback_are_the_robots_fault(nav2):
    nav2.abort_until_out(Nav2Error())
    assert "behavior_tree" in nav2.fault


def test_a_sick_robot_stays_out_for_longer_each_time_until_it_has_arrived_somewhere(nav2):
    def seconds_out():
        left = nav2.abort_until_out(Nav2Error(102))
        while nav2.fault:
            nav2.run(0.1)
        return round(nav2.now - left)

    assert [seconds_out() for _ in range(5)] == [10, 20, 40, 60, 60]
    nav2.answer("succeeded")
    assert nav2.run(0.1, x=4) == DONE
    assert seconds_out() == 10


def test_silence_in_mid_goal_takes_the_robot_out_until_a_new_nav2_appears(nav2):
    nav2.answer("running", feedback=NavigationFeedback(None))
    assert (nav2.run(4), nav2.fault) == (None, "")
    assert nav2.run(2) is None
    assert "no feedback for 5 s" in nav2.fault
    nav2.restarts += 1
    nav2.answer("lost")
    assert nav2.run(1) is None
    assert len(nav2.goals) == 2


def test_a_follower_that_was_held_up_does_not_take_that_for_silence(nav2):
    nav2.answer("running", feedback=NavigationFeedback(None))
    nav2.run(0.1)
    nav2.now += 8
    assert (nav2.run(0.1), nav2.fault) == (None, "")


def test_a_goal_that_a_restarted_nav2_has_lost_is_sent_again(nav2):
    nav2.answer("lost")
    assert (nav2.run(1.5), nav2.fault, len(nav2.goals)) == (None, "", 2)


@pytest.mark.parametrize("ending", ["running", "aborted"])
@pytest.mark.parametrize("x", [0.0, 0.5])
def test_no_progress_is_the_robots_fault_if_it_had_a_path_and_never_moved(nav2, ending, x):
    nav2.feedback = NavigationFeedback(None, distance_remaining=4.0)
    nav2.answer(ending, Nav2Error(105), nav2.feedback)
    assert nav2.run(101 if ending == "running" else 1, x=x) is None
    assert ("never moved" in nav2.fault) == (x == 0)


def test_deactivation_in_mid_goal_is_not_blamed_on_the_target(nav2):
    for state in ("aborted", "rejected", "rejected"):
        nav2.answer(state, Nav2Error())
        assert nav2.run(2) is None
    nav2.answer("succeeded")
    assert nav2.run(0.1, x=4) == DONE


@pytest.mark.parametrize("ending", ["canceled", "aborted", "succeeded"])
def test_the_next_goal_waits_for_the_last_to_end_and_ignores_how_it_did(nav2, ending):
    nav2.answer("running")
    nav2.driver.halt()
    nav2.run(3, B)
    assert (len(nav2.goals), nav2.cancelled) == (1, ["a"])
    nav2.answer(ending, Nav2Error(208))
    assert nav2.run(0.5, B) is None
    assert len(nav2.goals) == 2


def test_a_cancellation_that_is_never_answered_does_not_block_the_next_goal(nav2):
    nav2.answer("running")
    nav2.driver.halt()
    nav2.run(11, B)
    assert len(nav2.goals) == 2


def test_no_goal_is_sent_while_that_of_an_earlier_follower_is_being_halted(nav2):
    nav2.driver.halt()
    nav2.answer("canceled")
    nav2.is_running_a_stray = True
    nav2.run(3)
    assert len(nav2.goals) == 1
    nav2.is_running_a_stray = False
    nav2.run(0.1)
    assert len(nav2.goals) == 2


def test_after_someone_elses_cancel_the_robot_is_left_alone_for_a_while(nav2):
    nav2.answer("canceled")
    assert (nav2.run(29), len(nav2.goals)) == (None, 1)
    assert "someone else has cancelled" in nav2.fault
    assert (nav2.run(2), len(nav2.goals)) == (None, 2)


def test_someone_elses_goal_is_never_overridden_and_the_wait_after_it_can_be_cut_short(nav2):
    nav2.is_taken_over = True
    nav2.answer("aborted", Nav2Error())
    nav2.run(100)
    nav2.driver.resume()
    nav2.run(1)
    nav2.is_taken_over = False
    assert (nav2.run(20), len(nav2.goals)) == (None, 1)
    nav2.driver.resume()
    assert (nav2.run(0.1), len(nav2.goals)) == (None, 2)


def test_a_goal_that_never_ends_is_cancelled_at_a_deadline_that_grows_with_the_way(nav2):
    nav2.answer("running")
    assert nav2.run(99) is None
    assert nav2.run(2) is None
    assert nav2.fault.startswith("Nav2 did not arrive in 100 s, and the base never moved")
    assert nav2.cancelled == ["a"]
