"""The requests of the allocator's services, checked before they become messages.

A request has the fields of its service, under their names.
"""

import json
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from cmrta_ros.console.state import Json
from cmrta_ros.files.diagnostics import quote, suggestion
from cmrta_ros.model import InputError, checks

_Check = Callable[[Any, str], Any]


def sendable_text(value: object, what: str) -> str:
    """Return `value`, which must be text that a ROS message can hold."""
    if not isinstance(value, str):
        raise InputError(f"{what} must be text")
    if "\0" in value or any("\ud800" <= letter <= "\udfff" for letter in value):
        raise InputError(f"{what} has a character that ROS cannot send: {quote(value)}")
    return value


def _list(check: _Check) -> _Check:
    def checked(values: object, what: str) -> list[Any]:
        if not isinstance(values, list):
            raise InputError(f"{what} must be a list")
        return [check(value, f"each of {what}") for value in values]

    return checked


def _object(*required: str, **fields: _Check) -> _Check:
    def checked(values: object, what: str) -> Json:
        if not isinstance(values, Mapping):
            raise InputError(f"{what} must be a JSON object")
        for key in values.keys() - fields.keys():
            advice = suggestion(key, fields) if fields else "it takes none"
            raise InputError(f"{what} has the unknown field {quote(key)}; {advice}")
        for key in (key for key in required if key not in values):
            raise InputError(f"{what} needs the field {key!r}")
        return {key: fields[key](value, key) for key, value in values.items()}

    return checked


_TEXTS = _list(sendable_text)
_AXES: dict[str, _Check] = dict.fromkeys("xyz", checks.number)
_POINT = _object("x", "y", **_AXES)
_POSE = _object("position", position=_POINT, orientation=_object(**_AXES, w=checks.number))
_ZONE = _object(
    *("id", "kind", "polygon"),
    id=sendable_text,
    kind=sendable_text,
    polygon=_list(_POINT),
    heading=checks.number,
)
_REQUESTS: dict[str, _Check] = {
    **dict.fromkeys(("pause", "resume", "replan"), _object()),
    **dict.fromkeys(("hold_robot", "release_robot"), _object("robot", robot=sendable_text)),
    "cancel_tasks": _object(ids=_TEXTS, all=checks.flag),
    "retry_tasks": _object(ids=_TEXTS, all=checks.flag, load_removed=checks.flag),
    "send_robot": _object(
        "robot", robot=sendable_text, pose=_POSE, use_heading=checks.flag, place=sendable_text
    ),
    "select_plan": _object(
        "index",
        plan=partial(checks.whole_number, least=0, most=2**53),
        index=partial(checks.whole_number, least=0, most=2**32 - 1),
    ),
    "set_zones": _object(zones=_list(_ZONE), remove=_TEXTS, replace_all=checks.flag),
    "set_balance": _object("balance", balance=partial(checks.number, least=0, most=1)),
}
COMMANDS = tuple(_REQUESTS)


def parse_body(body: bytes) -> Any:
    """Return the JSON of a request, for which nothing stands for `{}`. Raises InputError."""
    try:
        return json.loads(body) if body.strip() else {}
    except (ValueError, RecursionError) as error:
        raise InputError(f"the request is not JSON: {error}") from None


def checked_request(command: str, body: object) -> Json:
    """Return the fields of one of `COMMANDS`, each in its message's type. Raises InputError."""
    request: Json = _REQUESTS[command](body, command)
    # The service would send the robot to the origin.
    if command == "send_robot" and not (request.get("pose") or request.get("place")):
        raise InputError("send_robot needs the field 'pose' or 'place'")
    return request
