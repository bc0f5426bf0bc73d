"""The `cmrta.` keys of `extras`. RobotState.msg and Route.msg explain them."""

from typing import Any

from diagnostic_msgs.msg import KeyValue

from cmrta_ros.model import InputError, checks
from cmrta_ros.protocol import OdometerReading

_ODOMETER = "cmrta.odometer"
_LIMIT = "cmrta.odometer_limit"
_LIMIT_SESSION = "cmrta.odometer_session"


def odometer_extras(reading: OdometerReading) -> list[KeyValue]:
    return [KeyValue(key=_ODOMETER, value=repr(reading.metres))]


def odometer_of(state: Any) -> OdometerReading | None:
    """Return the reading in a RobotState, if it has one. Raises InputError for a bad one."""
    text = _values(state).get(_ODOMETER)
    return None if text is None else OdometerReading(state.session, _metres(text, _ODOMETER))


def odometer_limit_extras(limit: OdometerReading | None) -> list[KeyValue]:
    values = {_LIMIT: repr(limit.metres), _LIMIT_SESSION: str(limit.session)} if limit else {}
    return [KeyValue(key=key, value=value) for key, value in values.items()]


def odometer_limit_of(route: Any) -> OdometerReading | None:
    """Return the limit in a Route, if it has one. Raises InputError for a bad one."""
    values = _values(route)
    if _LIMIT not in values:
        return None
    try:
        session = int(values.get(_LIMIT_SESSION, ""))
    except ValueError:
        raise InputError(f"the extra {_LIMIT} needs a whole number as {_LIMIT_SESSION}") from None
    return OdometerReading(session, _metres(values[_LIMIT], _LIMIT))


def _values(message: Any) -> dict[str, str]:
    return {extra.key: extra.value for extra in message.extras}


def _metres(text: str, key: str) -> float:
    try:
        metres = float(text)
    except ValueError:
        raise InputError(f"the extra {key} must be a number, not {text[:40]!r}") from None
    return checks.number(metres, f"the extra {key}", least=0)
