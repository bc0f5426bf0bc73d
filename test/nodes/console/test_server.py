"""Who may do what, and bad requests, on the node with no allocator: 503 shows that one got past."""

import json
import socket
import subprocess
import sys
from contextlib import contextmanager
from urllib.parse import quote, urlsplit

import pytest
from support.console import TOKEN, printed_address, request
from support.processes import NodeProcess, keep_ros_on_this_host

from cmrta_ros.console.commands import COMMANDS

PATHS = ["/", "/main.js", "/api/state", "/api/live", "/api/map.png", "/api/report.txt"]
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "dGhlIHNhbXBsZSBub25jZQ==",
}


def console(**parameters):
    keep_ros_on_this_host()
    return NodeProcess("cmrta_ros.nodes.console", namespace="alone", parameters=parameters)


@contextmanager
def serving(**parameters):
    with console(port=0, **parameters) as process:
        yield printed_address(lambda: process.output)
        assert process.interrupt() == 0
        assert "Traceback" not in process.output


@pytest.fixture(scope="module")
def private():
    with serving(token=TOKEN) as address:
        yield address


@pytest.fixture(scope="module")
def public():
    with serving(host="0.0.0.0") as address:
        yield address


def test_on_loopback_anybody_here_may_look(private):
    assert private == f"http://127.0.0.1:{urlsplit(private).port}/?token={quote(TOKEN, safe='')}"
    page = request(private, "GET", "/")
    assert page.status == 200
    assert "frame-ancestors 'none'" in page.headers["Content-Security-Policy"]
    for host in ("localhost:1", "[::1]:1", "127.0.0.1"):
        assert request(private, "GET", "/api/state", Host=host).json["mission"]["link"] == "waiting"
    assert request(private, "GET", "/api/live", **UPGRADE).status == 101


@pytest.mark.parametrize("command", [*COMMANDS, "add_tasks", "load_tasks"])
def test_a_command_needs_the_token_in_its_header(private, command):
    query = f"?token={quote(TOKEN)}"
    cookie = request(private, "GET", f"/{query}").headers["Set-Cookie"].partition(";")[0]
    for headers in ({}, {"Cookie": cookie}, {"token": TOKEN[:-1]}, {"token": "é"}):
        assert request(private, "POST", f"/api/{command}{query}", **headers).status == 401
    assert request(private, "POST", f"/api/{command}", token=TOKEN).status in (400, 503)
    assert request(private, "GET", f"/api/{command}", token=TOKEN).status == 405


@pytest.mark.parametrize("path", PATHS)
def test_another_site_gets_nothing(private, path):
    assert request(private, "GET", path, Host="127.0.0.1.example.test").status == 401
    for origin in ("http://example.test", "http://127.0.0.1:1", "null"):
        assert request(private, "GET", path, Origin=origin, **UPGRADE).status == 403
    # It may link to the page.
    linked = request(private, "GET", path, Sec_Fetch_Site="cross-site")
    assert linked.status == (200 if path == "/" else 403)


def test_another_site_cannot_command_even_with_the_token(private):
    origin = {"Origin": "http://example.test"}
    assert request(private, "POST", "/api/pause", token=TOKEN, **origin).status == 403
    preflight = request(private, "OPTIONS", "/api/pause", **origin)
    assert (preflight.status, preflight.headers["Access-Control-Allow-Origin"]) == (403, None)


def test_on_another_address_everything_needs_the_token_that_was_made(public):
    assert [request(public, "GET", path).status for path in PATHS] == [401] * len(PATHS)
    token = public.partition("token=")[2]
    assert len(token) >= 24
    assert request(public, "GET", "/api/state", token=token).status == 200
    cookie = request(public, "GET", f"/?token={token}").headers["Set-Cookie"].partition(";")[0]
    assert token not in cookie
    assert request(public, "GET", "/main.js", Cookie=cookie).status == 200
    assert request(public, "GET", "/main.js", Cookie=cookie[:-1]).status == 401


@pytest.mark.parametrize(
    ("command", "body", "words"),
    [
        ("pause", b"{", "not JSON"),
        ("pause", b"\xff", "not JSON"),
        ("pause", b"[" * 100_000, "not JSON"),
        ("pause", [], "must be a JSON object"),
        ("hold_robot", {}, "needs the field 'robot'"),
        ("hold_robot", {"robto": "a"}, "did you mean 'robot'"),
        ("hold_robot", {"robot": "\ud800"}, "cannot send"),
        ("cancel_tasks", {"ids": "a"}, "must be a list"),
        ("cancel_tasks", {"all": "false"}, "true or false"),
        ("send_robot", {"robot": "a"}, "'pose' or 'place'"),
        ("send_robot", b'{"robot": "a", "pose": {"position": {"x": NaN, "y": 0}}}', "finite"),
        ("select_plan", {"index": -1}, "index must be from 0"),
        ("set_balance", {"balance": 2}, "at most 1"),
        ("set_zones", {"zones": [{"id": "z", "kind": "keepout", "polygon": [3]}]}, "polygon"),
        ("add_tasks", b'{"tasks": [{"x": ' + b"[" * 900 + b"]" * 900 + b"}]}", "nested"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_request_is_refused_with_its_cause(private, command, body, words):
    answer = request(private, "POST", f"/api/{command}", body, token=TOKEN)
    assert (answer.status, answer.json["success"]) == (400, False)
    assert words in answer.json["message"]


def test_requests_have_size_limits(private):
    def status(path, body, **headers):
        return request(private, "POST", path, body, token=TOKEN, **headers).status

    assert status("/api/pause", b" " * 1_000_000) == 503
    assert status("/api/pause", b" " * 1_000_001) == 413
    assert status("/api/pause", iter([b" " * 600_000] * 2)) == 413
    assert status("/api/load_tasks?name=a.csv", b"", Content_Length="8000001") == 413


def test_only_the_pages_own_files_are_served(private):
    for path in ("/../handlers.py", "/%2e%2e/handlers.py", "//etc/hostname", "/map"):
        assert request(private, "GET", path).status == 404
    with socket.create_connection(("127.0.0.1", urlsplit(private).port)) as connection:
        connection.sendall(b"no HTTP at all\r\n\r\n")
        assert b" 400 " in connection.recv(1000)
    assert json.loads(request(private, "GET", "/api/state").body)["tasks"] == {}


def test_a_port_that_is_taken_is_named(private):
    with console(port=urlsplit(private).port, token=1234) as process:
        assert process.wait() == 2
        assert f"port {urlsplit(private).port}: Address already in use" in process.output


def test_a_command_that_was_not_sent_is_not_uncertain(private):
    answer = request(private, "POST", "/api/pause", token=TOKEN).json
    assert (answer["uncertain"], "nothing was sent" in answer["message"]) == (False, True)


def test_without_aiohttp_the_package_is_named():
    script = """
import runpy, sys
sys.modules["aiohttp"] = None
runpy.run_module("cmrta_ros.nodes.console", run_name="__main__")
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (run.returncode, run.stderr.count("\n")) == (2, 1)
    assert "python3-aiohttp" in run.stderr
