"""Who may look, and who may command."""

import hmac
import ipaddress
import re
import secrets
from contextlib import suppress

from aiohttp import web


def new_token() -> str:
    return secrets.token_urlsafe(18)


def is_loopback(host: str) -> bool:
    """Return whether a host's name or address can only mean this machine."""
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host == "localhost"


class Access:
    """Commands need the token in a header, which no other site can make a browser send.

    Args:
        is_private: The server listens only on loopback, where looking needs no token.
    """

    def __init__(self, token: str, *, is_private: bool) -> None:
        self._token = token
        self._is_private = is_private
        # A browser sends a cookie to every port of a host, so it is only good for looking.
        self._cookie = hmac.new(token.encode(), b"look", "sha256").hexdigest()

    def may_command(self, request: web.Request) -> bool:
        scheme, _, given = request.headers.get("Authorization", "").partition(" ")
        return scheme.lower() == "bearer" and _is_same(given.strip(), self._token)

    def may_look(self, request: web.Request) -> bool:
        cookie = request.cookies.get(_cookie_name(request), "")
        if self._has_token(request) or _is_same(cookie, self._cookie):
            return True
        # Another site can point its own name at 127.0.0.1, but the request then has that name.
        return self._is_private and is_loopback(_host_and_port(request)[0])

    def remember(self, request: web.Request, response: web.StreamResponse) -> None:
        """Let a browser that has shown the token load the page's files, which carry no header."""
        if self._has_token(request):
            response.set_cookie(_cookie_name(request), self._cookie, httponly=True, samesite="Lax")

    def _has_token(self, request: web.Request) -> bool:
        return self.may_command(request) or _is_same(request.query.get("token", ""), self._token)


def is_from_other_site(request: web.Request) -> bool:
    """Return whether a page of another origin has made the request. A link to `/` is not such."""
    if origin := request.headers.get("Origin"):
        return origin.partition("://")[2].lower() != request.host.lower()
    is_foreign = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
    return is_foreign and request.path != "/"


def _cookie_name(request: web.Request) -> str:
    return f"cmrta_console_{_host_and_port(request)[1]}"


def _host_and_port(request: web.Request) -> tuple[str, str]:
    found = re.fullmatch(r"\[?(.*?)\]?(?::([0-9]+))?", request.host.lower())
    return (found[1], found[2] or "") if found else ("", "")


def _is_same(given: str, wanted: str) -> bool:
    return given.isascii() and hmac.compare_digest(given, wanted)
