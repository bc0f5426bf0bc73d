"""The WebSocket that keeps one page up to date.

The page gets the whole state and then deltas, and answers each before it gets the next. So a slow
page gets fewer and fuller deltas, and nothing queues up for it.
"""

import asyncio
from contextlib import suppress

from aiohttp import WSCloseCode, WSMsgType, web

from cmrta_ros.console.state import State

_MAX_ANSWER_BYTES = 100
# An empty delta tells the page that the connection stands.
_KEEP_ALIVE_SECONDS = 1.0
_ANSWER_SECONDS = 30.0


async def feed(request: web.Request, state: State) -> web.WebSocketResponse:
    """Serve a page until it leaves, or stops answering."""
    # To compress for each page would cost more than all the rest.
    socket = web.WebSocketResponse(compress=False, max_msg_size=_MAX_ANSWER_BYTES, timeout=1)
    await socket.prepare(request)
    loop, changed = asyncio.get_running_loop(), asyncio.Event()
    with (
        state.reader(lambda: loop.call_soon_threadsafe(changed.set)) as reader,
        suppress(ConnectionError, asyncio.TimeoutError),
    ):
        text = state.whole()
        while await asyncio.wait_for(_exchange(socket, text), _ANSWER_SECONDS):
            with suppress(asyncio.TimeoutError):
                await asyncio.wait_for(changed.wait(), _KEEP_ALIVE_SECONDS)
            changed.clear()
            text = state.delta(reader)
    if request.transport:
        # A polite close would wait for a page that does not read.
        request.transport.abort()
    return socket


async def turn_away(request: web.Request, reason: str) -> web.WebSocketResponse:
    """Close the WebSocket with `reason`. A page cannot read the answer to a refused handshake."""
    socket = web.WebSocketResponse(compress=False, max_msg_size=_MAX_ANSWER_BYTES, timeout=1)
    await socket.prepare(request)
    await socket.close(code=WSCloseCode.TRY_AGAIN_LATER, message=reason.encode())
    return socket


async def _exchange(socket: web.WebSocketResponse, text: str) -> bool:
    await socket.send_str(text)
    return (await socket.receive()).type is WSMsgType.TEXT
