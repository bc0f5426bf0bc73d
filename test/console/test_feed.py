import asyncio
import json
import socket
from contextlib import closing
from urllib.parse import urlsplit

import pytest

aiohttp = pytest.importorskip("aiohttp", reason="needs the extra 'console'")

from support.processes import TIMEOUT_SECONDS  # noqa: E402

from cmrta_ros.console import feed, handlers  # noqa: E402
from cmrta_ros.console.server import Server  # noqa: E402
from cmrta_ros.console.state import State  # noqa: E402

HANDSHAKE = (
    b"GET /api/live HTTP/1.1\r\nHost: localhost\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n"
    b"Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==\r\n\r\n"
)
# A text frame with a mask of zeros.
ANSWER = b"\x81\x82\0\0\0\0ok"


def serve(scenario):
    """Run `scenario(state, server, connect)`, where `connect` opens a page's WebSocket."""
    state = State()

    async def run(server):
        async with aiohttp.ClientSession() as session:
            await scenario(state, server, lambda: session.ws_connect(f"{server.url}api/live"))

    with closing(Server(state, None, host="127.0.0.1", port=0, token="t")) as server:
        asyncio.run(asyncio.wait_for(run(server), TIMEOUT_SECONDS))


async def next_value(page):
    """Answer until a delta has the task, and return its number."""
    while True:
        await page.send_str("ok")
        if delta := json.loads(await page.receive_str()):
            return delta["tasks"]["t"][0]


def test_pages_that_do_not_answer_or_read_hold_up_nobody_and_then_get_only_the_newest():
    async def scenario(state, server, connect):
        slow, quick = await connect(), await connect()
        for page in (slow, quick):
            assert (await page.receive_json())["tasks"] == {}
        with socket.create_connection(("127.0.0.1", urlsplit(server.url).port)) as deaf:
            deaf.sendall(HANDSHAKE)
            assert b" 101 " in deaf.recv(100)
            # The deaf page asks for far more than the buffers of a socket hold.
            for number in range(50):
                state.update("tasks", {"t": [number, "x" * 1_000_000]})
                deaf.sendall(ANSWER)
                assert await next_value(quick) == number
        assert await next_value(slow) == 49

    serve(scenario)


def test_a_page_that_stops_answering_is_dropped(monkeypatch):
    monkeypatch.setattr(feed, "_ANSWER_SECONDS", 0.2)

    async def scenario(_state, _server, connect):
        page = await connect()
        await page.receive()
        assert page.closed or (await page.receive()).type is not aiohttp.WSMsgType.TEXT

    serve(scenario)


def test_a_long_answer_ends_the_connection():
    async def scenario(_state, _server, connect):
        page = await connect()
        await page.receive_str()
        await page.send_str("x" * 99)
        assert await page.receive_str() == "{}"
        await page.send_str("x" * 101)
        assert (await page.receive()).type is not aiohttp.WSMsgType.TEXT

    serve(scenario)


def test_a_page_too_many_is_told_why():
    async def scenario(_state, _server, connect):
        pages = [await connect() for _ in range(handlers.MAX_PAGES + 1)]
        *served, last = [await page.receive() for page in pages]
        assert {message.type for message in served} == {aiohttp.WSMsgType.TEXT}
        assert (last.data, last.extra) == (1013, "64 pages are open already")

    serve(scenario)
