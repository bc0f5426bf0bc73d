"""The page's files, and the headers that confine what a browser does with any response."""

from pathlib import Path

from aiohttp import web

_FOLDER = Path(__file__).with_name("page")
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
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


class PageFiles:
    """They are read once, so no path of a request ever reaches the file system."""

    def __init__(self) -> None:
        self._files = {
            path.relative_to(_FOLDER).as_posix(): (path.read_bytes(), _TYPES[path.suffix])
            for path in _FOLDER.rglob("*")
            if path.suffix in _TYPES
        }

    def response(self, name: str, status: int = 200) -> web.Response:
        """Return the file at this path within the page. Raises HTTPNotFound."""
        if name not in self._files:
            raise web.HTTPNotFound
        body, kind = self._files[name]
        return web.Response(body=body, status=status, content_type=kind, charset="utf-8")

    def locked(self) -> web.Response:
        """Return the page that asks for the token."""
        response = self.response("locked.html", status=401)
        # It could not load a style sheet, and shows nobody's text.
        response.headers["Content-Security-Policy"] = f"{_POLICY}; style-src 'unsafe-inline'"
        return response


async def add_security_headers(_request: web.Request, response: web.StreamResponse) -> None:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
