"""The paths of the HTTP interface."""

import asyncio
from collections.abc import Awaitable, Callable
from concurrent.futures import Executor
from functools import partial
from pathlib import Path
from typing import TypeVar

from aiohttp import web

from cmrta_ros.console import task_files
from cmrta_ros.console.access import Access, is_from_other_site
from cmrta_ros.console.allocator import Allocator, UnreachableError
from cmrta_ros.console.commands import COMMANDS, checked_request, parse_body
from cmrta_ros.console.feed import feed
from cmrta_ros.console.preview import preview_routes
from cmrta_ros.console.state import State
from cmrta_ros.model import InputError

MAX_COMMAND_BYTES = 1_000_000
MAX_UPLOAD_BYTES = 8_000_000
MAX_PAGES = 64

_PAGE = Path(__file__).with_name("page")
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_REPORTS = {"txt": ("report", "text/plain", ""), "csv": ("report_csv", "text/csv", "\ufeff")}
_POLICY = (
    "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'; "
    "object-src 'none'; require-trusted-types-for 'script'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}

_Result = TypeVar("_Result")
_Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]


class _RefusalError(Exception):
    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


class Routes:
    """Answers requests. Whatever takes long runs on `worker`, which must have one thread."""

    def __init__(
        self, state: State, allocator: Allocator, access: Access, worker: Executor
    ) -> None:
        self._state = state
        self._allocator = allocator
        self._access = access
        self._worker = worker
        self._task_names = task_files.TaskNames()
        self._pages = 0
        # No path of a request ever reaches the file system.
        self._files = {
            path.relative_to(_PAGE).as_posix(): (path.read_bytes(), _TYPES[path.suffix])
            for path in _PAGE.rglob("*")
            if path.suffix in _TYPES
        }

    def application(self) -> web.Application:
        @web.middleware
        async def guard(request: web.Request, handler: _Handler) -> web.StreamResponse:
            return await self._guarded(request, handler)

        application = web.Application(middlewares=[guard])
        application.on_response_prepare.append(_add_headers)
        application.add_routes(
            [
                web.get("/api/state", self._whole_state),
                web.get("/api/live", self._live),
                web.get("/api/access", self._rights),
                web.get("/api/map.png", self._map),
                web.get(r"/api/preview/{plan:\d{1,20}}/{index:\d{1,10}}", self._preview),
                web.get("/api/report.{format:txt|csv}", self._report),
                web.post("/api/add_tasks", self._add_tasks),
                web.post("/api/load_tasks", self._load_tasks),
                web.post(f"/api/{{command:{'|'.join(COMMANDS)}}}", self._command),
                web.get("/{file:(?!api/).*}", self._file),
            ]
        )
        return application

    async def _guarded(self, request: web.Request, handler: _Handler) -> web.StreamResponse:
        """Check the request's rights, and turn every refusal into `success` and `message`."""
        try:
            if is_from_other_site(request):
                raise _RefusalError(403, "requests from other sites are refused")
            is_command = request.method not in ("GET", "HEAD")
            if not (self._access.may_command if is_command else self._access.may_look)(request):
                if request.path == "/" and not is_command:
                    return self._locked_page()
                raise _RefusalError(401, "the token is missing or wrong")
            response = await handler(request)
        except _RefusalError as error:
            return _refusal(error.status, str(error))
        except InputError as error:
            return _refusal(400, str(error))
        except UnreachableError as error:
            return _refusal(503, str(error))
        except web.HTTPClientError as error:
            return _refusal(error.status, f"{request.method} {request.path[:100]}: {error.reason}")
        if request.path in ("/", "/api/access"):
            self._access.remember(request, response)
        return response

    async def _file(self, request: web.Request) -> web.Response:
        return self._page_file(request.match_info["file"] or "index.html")

    def _locked_page(self) -> web.Response:
        response = self._page_file("locked.html", status=401)
        # It could not load a style sheet, and shows nobody's text.
        response.headers["Content-Security-Policy"] = f"{_POLICY}; style-src 'unsafe-inline'"
        return response

    def _page_file(self, name: str, status: int = 200) -> web.Response:
        if name not in self._files:
            raise web.HTTPNotFound
        body, kind = self._files[name]
        return web.Response(body=body, status=status, content_type=kind, charset="utf-8")

    async def _whole_state(self, _request: web.Request) -> web.Response:
        return web.json_response(text=self._state.whole())

    async def _live(self, request: web.Request) -> web.StreamResponse:
        if self._pages >= MAX_PAGES:
            raise _RefusalError(503, f"{MAX_PAGES} pages are open already")
        self._pages += 1
        try:
            return await feed(request, self._state)
        finally:
            self._pages -= 1

    async def _rights(self, request: web.Request) -> web.Response:
        return web.json_response({"may_command": self._access.may_command(request)})

    async def _map(self, _request: web.Request) -> web.Response:
        if not (floor := self._allocator.floor()):
            raise _RefusalError(404, "the allocator has no map")
        return web.Response(body=await self._work(lambda: floor.png), content_type="image/png")

    async def _preview(self, request: web.Request) -> web.Response:
        plan, index = (int(request.match_info[name]) for name in ("plan", "index"))
        if (orders := self._allocator.orders(plan, index)) is None:
            raise _RefusalError(404, f"the front has no member {index} of plan {plan}")
        routes = partial(preview_routes, orders, self._state, self._allocator.floor())
        return web.json_response(await self._work(routes))

    async def _report(self, request: web.Request) -> web.Response:
        suffix = request.match_info["format"]
        service, kind, byte_order_mark = _REPORTS[suffix]
        answer = await asyncio.wrap_future(self._allocator.call(service, {}))
        if not answer["success"]:
            raise _RefusalError(503, answer["message"])
        headers = {"Content-Disposition": f'attachment; filename="shift-report.{suffix}"'}
        text = byte_order_mark + answer["message"]
        return web.Response(text=text, content_type=kind, headers=headers)

    async def _command(self, request: web.Request) -> web.Response:
        command, body = request.match_info["command"], await _body(request, MAX_COMMAND_BYTES)
        fields = checked_request(command, parse_body(body))
        return web.json_response(await asyncio.wrap_future(self._allocator.call(command, fields)))

    async def _add_tasks(self, request: web.Request) -> web.Response:
        body = parse_body(await _body(request, MAX_COMMAND_BYTES))
        return await self._submit(
            partial(task_files.read_request, body, self._state, self._task_names)
        )

    async def _load_tasks(self, request: web.Request) -> web.Response:
        name, prefix = request.query.get("name", ""), request.query.get("prefix", "")
        data = await _body(request, MAX_UPLOAD_BYTES)
        return await self._submit(
            partial(task_files.read_upload, name, data, self._state, prefix=prefix)
        )

    async def _submit(self, read: Callable[[], task_files.NewTasks]) -> web.Response:
        jobs, warnings = await self._work(read)
        answer = await asyncio.wrap_future(self._allocator.submit(jobs))
        return web.json_response({**answer, "warnings": warnings})

    async def _work(self, function: Callable[[], _Result]) -> _Result:
        return await asyncio.wrap_future(self._worker.submit(function))


async def _body(request: web.Request, most: int) -> bytes:
    """Return the body, or refuse it as soon as it is known to have over `most` bytes."""
    try:
        if (request.content_length or 0) <= most:
            return await request.clone(client_max_size=most + 1).read()
    except web.HTTPRequestEntityTooLarge:
        pass
    except (ConnectionError, web.RequestPayloadError):
        raise _RefusalError(400, "the request's body cannot be read") from None
    raise _RefusalError(413, f"the request is too large: the limit is {most // 10**6} MB")


def _refusal(status: int, message: str) -> web.Response:
    headers = {"WWW-Authenticate": "Bearer"} if status == 401 else None
    return web.json_response({"success": False, "message": message}, status=status, headers=headers)


async def _add_headers(_request: web.Request, response: web.StreamResponse) -> None:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
