import asyncio
import json

import pytest

aiohttp = pytest.importorskip("aiohttp", reason="needs the extra 'console'")

from support.processes import TIMEOUT_SECONDS  # noqa: E402

from cmrta_ros.console.server import Server  # noqa: E402
from cmrta_ros.console.state import State  # noqa: E402


def test_a_page_that_stands_still_holds_up_nobody_and_then_gets_only_the_newest():
    state = State()
    server = Server(state, None, host="127.0.0.1", port=0, token="t")

    async def watch():
        async with aiohttp.ClientSession() as session:
            slow, quick = [await session.ws_connect(f"{server.url}api/live") for _ in range(2)]
            for page in (slow, quick):
                assert (await page.receive_json())["tasks"] == {}
            # Far more than the buffers of a socket hold.
            for number in range(50):
                state.update("tasks", {"t": [number, "x" * 1_000_000]})
                await quick.send_str("ok")
                assert (await quick.receive_json())["tasks"]["t"][0] == number
            await slow.send_str("ok")
            assert json.loads(await slow.receive_str())["tasks"]["t"][0] == 49

    try:
        asyncio.run(asyncio.wait_for(watch(), TIMEOUT_SECONDS))
    finally:
        server.close()
