import pytest
from support.fake_server import FakeServer
from support.stops import task_stop

from cmrta_ros.following import Work
from cmrta_ros.following.action_work import DelegatedWork
from cmrta_ros.model import Pose
from cmrta_ros.protocol import DONE, Outcome

WORK = Work.at(task_stop(Pose(0, 0), "a", 1, service_time=10))
HOPELESS = Outcome("failed", "shelf is gone", retry=False)
DECLINED = Outcome("handed_back", "arm is hot")


@pytest.fixture
def begun():
    server = FakeServer()
    work = DelegatedWork(server, timeout=60)
    assert work.work(WORK, 0) is None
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
    assert work.work(WORK, 1) == expected


def test_work_that_never_ends_is_cancelled_after_its_service_time_and_the_timeout(begun):
    server, work = begun
    server.answer("running", feedback=4.0)
    assert (work.work(WORK, 69), work.seconds_left(69)) == (None, 4.0)
    assert work.work(WORK, 71).kind == "failed"
    assert server.cancelled == ["a"]


@pytest.mark.parametrize(
    ("state", "is_present", "now", "reason"),
    [
        ("running", False, 1, "went away"),
        ("lost", True, 1, "restarted"),
        ("sent", True, 71, "answer"),
    ],
)
def test_a_server_that_dies_hands_the_task_back_and_takes_the_robot_out_for_a_while(
    begun, state, is_present, now, reason
):
    server, work = begun
    server.answer(state)
    server.present = is_present
    outcome = work.work(WORK, now)
    assert outcome.kind == "handed_back"
    assert reason in outcome.reason
    assert "/robot1/action" in work.fault(now)
    server.present = True
    assert (work.fault(now + 9), work.fault(now + 11)) == (outcome.reason, "")
