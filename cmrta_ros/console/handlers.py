"""The paths of the HTTP interface."""

import asyncio
from collections.abc import Awaitable, Callable
from concurrent.futures import Executor
from functools import partial
from typing import TypeVar

from aiohttp import web

from cmrta_ros.console import task_files
from cmrta_ros.console.access import Access, is_from_other_site
from cmrta_ros.console.allocator import ABSENT, Allocator, UnansweredError, UnreachableError
from cmrta_ros.console.commands import COMMANDS, checked_request, parse_body
from cmrta_ros.console.feed import feed, turn_away
from cmrta_ros.console.page_files import PageFiles, add_security_headers
from cmrta_ros.console.preview import preview_routes
from cmrta_ros.console.state import Json, State
from cmrta_ros.model import InputError

MAX_COMMAND_BYTES = 1_000_000
MAX_UPLOAD_BYTES = 8_000_000
MAX_PAGES = 64
MAX_WAITING_PREVIEWS = 8

_REPORTS = {"txt": ("report", "text/plain", ""), "csv": ("report_csv", "text/csv", "\ufeff")}
_NOT_LISTED = "the console is still waiting for the allocator's tasks and places: try again"

_Result = TypeVar("_Result")
_Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]


class _RefusalError(Exception):
    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


class Handlers:
    """Answers requests. Whatever takes long runs on a worker, and each must have one thread.

    Args:
        map_worker: Draws the map and the previews.
        task_worker: Reads new tasks, which so never wait for a preview.
    """

    def __init__(
        self,
        state: State,
        allocator: Allocator,
        access: Access,
        *,
        map_worker: Executor,
        task_worker: Executor,
    ) -> None:
        self._state = state
        self._allocator = allocator
        self._access = access
        self._map_worker = map_worker
        self._task_worker = task_worker
        self._task_ids = task_files.TaskIds()
        self._files = PageFiles()
        self._pages = 0
        self._previews = 0
        self._reports: dict[str, asyncio.Future[Json]] = {}

    def application(self) -> web.Application:
        @web.middleware
        async def guard(request: web.Request, handler: _Handler) -> web.StreamResponse:
            return await self._guarded(request, handler)

        application = web.Application(middlewares=[guard])
        application.on_response_prepare.append(add_security_headers)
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
                    return self._files.locked()
                raise _RefusalError(401, "the token is missing or wrong")
            response = await handler(request)
        except _RefusalError as error:
            return _refusal(error.status, str(error))
        except InputError as error:
            return _refusal(400, str(error))
        except UnreachableError as error:
            return _refusal(503, str(error), uncertain=isinstance(error, UnansweredError))
        except web.HTTPClientError as error:
            return _refusal(error.status, f"{request.method} {request.path[:100]}: {error.reason}")
        if request.path in ("/", "/api/access"):
            self._access.remember(request, response)
        return response

    async def _file(self, request: web.Request) -> web.Response:
        return self._files.response(request.match_info["file"] or "index.html")

    async def _whole_state(self, _request: web.Request) -> web.Response:
        return web.json_response(text=self._state.whole())

    async def _live(self, request: web.Request) -> web.StreamResponse:
        if self._pages >= MAX_PAGES:
            return await turn_away(request, f"{MAX_PAGES} pages are open already")
        self._pages += 1
        try:
            return await feed(request, self._state)
        finally:
            self._pages -= 1

    async def _rights(self, request: web.Request) -> web.Response:
        return web.json_response({"may_command": self._access.may_command(request)})

    async def _map(self, _request: web.Request) -> web.Response:
        if not (map_view := self._allocator.map_view()):
            raise _RefusalError(404, "the allocator has no map")
        return web.Response(
            body=await _run(self._map_worker, lambda: map_view.png), content_type="image/png"
        )

    async def _preview(self, request: web.Request) -> web.Response:
        plan, index = (int(request.match_info[name]) for name in ("plan", "index"))
        if (stop_sequences := self._allocator.stop_sequences(plan, index)) is None:
            raise _RefusalError(404, f"the front has no member {index} of plan {plan}")
        if self._previews >= MAX_WAITING_PREVIEWS:
            raise _RefusalError(503, "the console is busy with other previews")
        routes = partial(preview_routes, stop_sequences, self._state, self._allocator.map_view())
        self._previews += 1
        try:
            return web.json_response(await _run(self._map_worker, routes))
        finally:
            self._previews -= 1

    async def _report(self, request: web.Request) -> web.Response:
        suffix = request.match_info["format"]
        service, kind, byte_order_mark = _REPORTS[suffix]
        # Each report has the allocator copy its state, so those who ask meanwhile share one.
        if service not in self._reports or self._reports[service].done():
            self._reports[service] = asyncio.wrap_future(self._allocator.call(service, {}))
        answer = await asyncio.shield(self._reports[service])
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
            partial(task_files.read_request, body, self._state, self._task_ids)
        )

    async def _load_tasks(self, request: web.Request) -> web.Response:
        name, prefix = request.query.get("name", ""), request.query.get("prefix", "")
        data = await _body(request, MAX_UPLOAD_BYTES)
        return await self._submit(
            partial(task_files.read_upload, name, data, self._state, prefix=prefix)
        )

    async def _submit(self, read: Callable[[], task_files.NewTasks]) -> web.Response:
        # Without these, an open task could be replaced unawares, and a place would be unknown.
        is_listed = all(self._state.get("mission", key) for key in ("has_tasks", "has_places"))
        if not is_listed and self._state.get("mission", "link") in ("live", "stale"):
            raise UnreachableError(_NOT_LISTED)
        jobs, warnings = await _run(self._task_worker, read)
        if not is_listed:
            raise UnreachableError(ABSENT)
        try:
            answer = await asyncio.wrap_future(self._allocator.submit(jobs))
        except UnansweredError as error:
            # With the ids, a second try need not make a second task.
            return _refusal(503, str(error), uncertain=True, ids=[job.task.id for job in jobs])
        return web.json_response({**answer, "warnings": warnings})


async def _run(worker: Executor, function: Callable[[], _Result]) -> _Result:
    return await asyncio.wrap_future(worker.submit(function))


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


def _refusal(status: int, message: str, **details: object) -> web.Response:
    headers = {"WWW-Authenticate": "Bearer"} if status == 401 else None
    answer = {"success": False, "message": message, **details}
    return web.json_response(answer, status=status, headers=headers)
