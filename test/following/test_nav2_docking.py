import pytest
from support.fake_server import FakeServer
from support.stops import station_stop

from cmrta_ros.following import Work
from cmrta_ros.following.drivers.nav2.errors import Nav2Error
from cmrta_ros.following.nav2_docking import Nav2Docking
from cmrta_ros.model import Pose


@pytest.mark.parametrize(
    ("operation", "state", "code", "kind", "reason"),
    [
        ("dock", "succeeded", 0, "done", ""),
        ("dock", "aborted", 901, "failed", "error 901, its dock database has no dock"),
        ("dock", "aborted", 999, "failed", "error 999, an unknown fault"),
        ("dock", "aborted", 0, "handed_back", "was aborted"),
        ("undock", "aborted", 0, "done", ""),
        ("undock", "aborted", 902, "failed", "set dock_type"),
        ("undock", "rejected", 0, "handed_back", "was rejected"),
        ("undock", "canceled", 0, "handed_back", "was canceled"),
    ],
)
def test_the_docking_servers_answer_becomes_the_outcome(operation, state, code, kind, reason):
    server, work = FakeServer(), Work(operation, station_stop("charge", Pose(0, 0), 1))
    docking = Nav2Docking(server, timeout=60)
    assert docking.work(work, 0) is None
    server.answer(state, Nav2Error(code))
    outcome = docking.work(work, 1)
    assert outcome.kind == kind
    assert reason in outcome.reason
