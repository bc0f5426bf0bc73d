"""The server against a stand-in for the node, whose answers the test holds back."""

import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest

pytest.importorskip("aiohttp", reason="needs the extra 'console'")

from support.console import request
from support.processes import TIMEOUT_SECONDS, wait_until

from cmrta_ros.console.allocator import UnansweredError
from cmrta_ros.console.handlers import MAX_WAITING_PREVIEWS
from cmrta_ros.console.server import Server
from cmrta_ros.console.state import State
from cmrta_ros.model import InputError


@pytest.fixture
def site():
    state, node = State(), SimpleNamespace()
    state.update("mission", {"link": "live", "has_tasks": True, "has_places": True})
    with closing(Server(state, node, host="127.0.0.1", port=0, token="t")) as server:
        yield SimpleNamespace(state=state, node=node, url=server.url)


def add_task(site):
    return request(site.url, "POST", "/api/add_tasks", {"tasks": [{"x": 1, "y": 1}]}, token="t")


def never_answered(_jobs):
    (future := Future()).set_exception(UnansweredError("no answer"))
    return future


@pytest.mark.parametrize("missing", ["has_tasks", "has_places"])
def test_no_task_is_sent_before_the_allocators_own_are_known(site, missing):
    site.state.update("mission", {missing: None})
    answer = add_task(site)
    assert (answer.status, answer.json["uncertain"]) == (503, False)
    assert "still waiting" in answer.json["message"]


def test_a_task_without_an_answer_is_uncertain_and_has_its_id(site):
    sent = []
    site.node.submit = lambda jobs: sent.extend(jobs) or never_answered(jobs)
    answer = add_task(site).json
    assert (answer["uncertain"], answer["ids"]) == (True, [sent[0].task.id])


def test_those_who_ask_for_a_report_meanwhile_share_it(site):
    calls = []
    site.node.call = lambda *_: calls.append(Future()) or calls[-1]
    waiting = [HTTPConnection("127.0.0.1", urlsplit(site.url).port) for _ in range(3)]
    for connection in waiting:
        connection.request("GET", "/api/report.txt")
        # The server takes requests in their order.
        assert request(site.url, "GET", "/api/state").status == 200
    [call] = calls
    call.set_result({"success": True, "message": "first"})
    for connection in waiting:
        with closing(connection):
            assert connection.getresponse().read() == b"first"
    (later := Future()).set_result({"success": True, "message": "second"})
    site.node.call = lambda *_: later
    assert request(site.url, "GET", "/api/report.txt").body == b"second"


def test_previews_have_a_limit_and_hold_up_no_task(site):
    release = threading.Event()
    slow_map = SimpleNamespace(ways=lambda *_: release.wait(TIMEOUT_SECONDS) and [])
    vars(site.node).update(
        map_view=lambda: slow_map, stop_sequences=lambda *_: {}, submit=never_answered
    )
    count = MAX_WAITING_PREVIEWS + 1
    with ThreadPoolExecutor(count) as pool:
        asked = [pool.submit(request, site.url, "GET", "/api/preview/1/0") for _ in range(count)]
        try:
            wait_until(lambda: any(each.done() for each in asked), "a refusal")
            assert add_task(site).json["message"] == "no answer"
            assert sum(each.done() for each in asked) == 1
        finally:
            release.set()
    assert sorted(each.result().status for each in asked) == [*[200] * (count - 1), 503]


def test_a_short_token_is_refused_where_other_machines_could_guess_it():
    with pytest.raises(InputError, match="at least 12 characters"):
        Server(State(), None, host="0.0.0.0", port=0, token="x" * 11)
    Server(State(), None, host="0.0.0.0", port=0, token="x" * 12).close()
