"""The odometer's `cmrta.` keys in the `extras` of RobotState.msg and Route.msg."""

from collections.abc import Iterable

from diagnostic_msgs.msg import KeyValue

from cmrta_ros.model import InputError, checks
from cmrta_ros.protocol import OdometerReading

_ODOMETER = "cmrta.odometer"
_LIMIT = "cmrta.odometer_limit"
_LIMIT_SESSION = "cmrta.odometer_session"


def odometer_to_extras(reading: OdometerReading | None) -> list[KeyValue]:
    return [KeyValue(key=_ODOMETER, value=repr(reading.metres))] if reading else []


def odometer_from_extras(extras: Iterable[KeyValue], session: int) -> OdometerReading | None:
    """Return the reading in a RobotState of `session`, if it has one."""
    text = _as_dict(extras).get(_ODOMETER)
    return None if text is None else OdometerReading(session, _parse_metres(text, _ODOMETER))


def odometer_limit_to_extras(limit: OdometerReading | None) -> list[KeyValue]:
    values = {_LIMIT: repr(limit.metres), _LIMIT_SESSION: str(limit.session)} if limit else {}
    return [KeyValue(key=key, value=value) for key, value in values.items()]


def odometer_limit_from_extras(extras: Iterable[KeyValue]) -> OdometerReading | None:
    """Return the limit in a Route, if it has one."""
    values = _as_dict(extras)
    if _LIMIT not in values:
        return None
    try:
        session = int(values.get(_LIMIT_SESSION, ""))
    except ValueError:
        raise InputError(f"the extra {_LIMIT} needs a whole number as {_LIMIT_SESSION}") from None
    return OdometerReading(session, _parse_metres(values[_LIMIT], _LIMIT))


def _as_dict(extras: Iterable[KeyValue]) -> dict[str, str]:
    return {extra.key: extra.value for extra in extras}


def _parse_metres(text: str, key: str) -> float:
    try:
        metres = float(text)
    except ValueError:
        raise InputError(f"the extra {key} must be a number, not {text[:40]!r}") from None
    return checks.number(metres, f"the extra {key}", least=0)
