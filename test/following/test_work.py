import pytest
from support.fake_server import FakeServer

from cmrta_ros.following import DONE, Outcome, Stop
from cmrta_ros.following.work import DelegatedWork
from cmrta_ros.model import Pose

STOP = Stop(Pose(0, 0), "a", 1, service_time=10)
HOPELESS = Outcome("failed", "shelf is gone", retry=False)
DECLINED = Outcome("handed_back", "arm is hot")


@pytest.fixture
def begun():
    server = FakeServer()
    work = DelegatedWork(server, timeout=60)
    assert work.work(STOP, 0) is None
    return server, work


@pytest.mark.parametrize(
    ("state", "said", "expected"),
    [
        ("succeeded", DONE, DONE),
        ("succeeded", HOPELESS, HOPELESS),
        ("aborted", DONE, Outcome("failed", "the goal on /robot1/action was aborted")),
        ("aborted", HOPELESS, HOPELESS),
        ("aborted", DECLINED, DECLINED),
        ("rejected", None, Outcome("handed_back", "the goal on /robot1/action was rejected")),
        ("canceled", DONE, Outcome("handed_back", "the goal on /robot1/action was canceled")),
    ],
)
def test_the_servers_answer_becomes_the_outcome(begun, state, said, expected):
    server, work = begun
    server.answer(state, said)
    assert work.work(STOP, 1) == expected


def test_work_that_never_ends_is_cancelled_after_its_service_time_and_the_timeout(begun):
    server, work = begun
    server.answer("running", feedback=4.0)
    assert (work.work(STOP, 69), work.seconds_left(69)) == (None, 4.0)
    assert work.work(STOP, 71).kind == "failed"
    assert server.cancelled == ["a"]


def test_a_server_that_goes_away_fails_the_task_and_takes_the_robot_out(begun):
    server, work = begun
    server.present = False
    assert "went away" in work.work(STOP, 1).reason
    assert "/robot1/action" in work.trouble(1)
