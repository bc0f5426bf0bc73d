"""The HTTP server, on a thread of its own."""

import asyncio
import logging
import os
import socket
import threading
from concurrent.futures import ThreadPoolExecutor

from aiohttp import web
from aiohttp.http import HttpProcessingError

from cmrta_ros.console.access import Access, is_loopback
from cmrta_ros.console.allocator import Allocator
from cmrta_ros.console.handlers import Handlers
from cmrta_ros.console.state import State
from cmrta_ros.model import InputError

_SHUTDOWN_SECONDS = 0.1
_MIN_PUBLIC_TOKEN_CHARACTERS = 12


def _is_own_fault(record: logging.LogRecord) -> bool:
    """A request that is no HTTP gets its 400, and need not put a traceback in the log."""
    return not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError))


_LOG = logging.getLogger(__name__)
_LOG.addFilter(_is_own_fault)


class Server:
    """Serves the page and the state until it is closed. Port 0 is any that is free.

    Attributes:
        url: Where a browser finds it.
        is_private: Only this machine can reach it.

    Raises:
        InputError: It cannot listen there, or other machines could soon guess the token.
    """

    def __init__(
        self, state: State, allocator: Allocator, *, host: str, port: int, token: str
    ) -> None:
        listener = _listen(host, port)
        address, port = listener.getsockname()[:2]
        name = socket.gethostname() if address in ("0.0.0.0", "::") else address
        self.url = f"http://{f'[{name}]' if ':' in name else name}:{port}/"
        self.is_private = is_loopback(address)
        if not self.is_private and len(token) < _MIN_PUBLIC_TOKEN_CHARACTERS:
            listener.close()
            raise InputError(
                f"token must have at least {_MIN_PUBLIC_TOKEN_CHARACTERS} characters on host "
                f"{host!r}, which other machines can reach; leave it empty to have one made"
            )
        maps, tasks = self._workers = [ThreadPoolExecutor(1, job) for job in ("maps", "tasks")]
        access = Access(token, is_private=self.is_private)
        handlers = Handlers(state, allocator, access, map_worker=maps, task_worker=tasks)
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, name="http", daemon=True)
        self._thread.start()
        started = asyncio.run_coroutine_threadsafe(_start(handlers, listener), self._loop)
        self._runner = started.result()

    def close(self) -> None:
        asyncio.run_coroutine_threadsafe(_stop(self._runner), self._loop).result()
        for worker in self._workers:
            worker.shutdown(cancel_futures=True)
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()


def _listen(host: str, port: int) -> socket.socket:
    try:
        # IPv4 first, which is what most clients try for "localhost".
        family, *_, address = min(socket.getaddrinfo(host, port, type=socket.SOCK_STREAM))
        return socket.create_server(address, family=family)
    except (OSError, UnicodeError) as error:
        number = getattr(error, "errno", None) or 0
        cause = os.strerror(number) if number > 0 else "there is no such host"
        raise InputError(f"cannot listen on host {host!r} and port {port}: {cause}") from None


async def _start(handlers: Handlers, listener: socket.socket) -> web.AppRunner:
    # An access log would hold the token of the first address.
    runner = web.AppRunner(
        handlers.application(), access_log=None, logger=_LOG, shutdown_timeout=_SHUTDOWN_SECONDS
    )
    await runner.setup()
    await web.SockSite(runner, listener).start()
    return runner


async def _stop(runner: web.AppRunner) -> None:
    await runner.cleanup()
    others = asyncio.all_tasks() - {asyncio.current_task()}
    for task in others:
        task.cancel()
    await asyncio.gather(*others, return_exceptions=True)
