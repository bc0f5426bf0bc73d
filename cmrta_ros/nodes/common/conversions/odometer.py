"""The odometer's `cmrta.` keys in the `extras` of RobotState.msg and Route.msg."""

from collections.abc import Iterable

from diagnostic_msgs.msg import KeyValue

from cmrta_ros.model import InputError
from cmrta_ros.nodes.common.conversions.extras import OwnExtras, own_extras_to_message
from cmrta_ros.protocol import OdometerReading

_ODOMETER = "odometer"
_LIMIT = "odometer_limit"
_LIMIT_SESSION = "odometer_session"


def odometer_to_extras(reading: OdometerReading | None) -> list[KeyValue]:
    return own_extras_to_message({_ODOMETER: reading.metres} if reading else {})


def odometer_from_extras(extras: Iterable[KeyValue], session: int) -> OdometerReading | None:
    """Return the reading in a RobotState of `session`, if it has one."""
    metres = OwnExtras(extras).number(_ODOMETER)
    return None if metres is None else OdometerReading(session, metres)


def odometer_limit_to_extras(limit: OdometerReading | None) -> list[KeyValue]:
    values = {_LIMIT: limit.metres, _LIMIT_SESSION: limit.session} if limit else {}
    return own_extras_to_message(values)


def odometer_limit_from_extras(extras: Iterable[KeyValue]) -> OdometerReading | None:
    """Return the limit in a Route, if it has one."""
    values = OwnExtras(extras)
    if (metres := values.number(_LIMIT)) is None:
        return None
    try:
        return OdometerReading(int(values.text(_LIMIT_SESSION) or ""), metres)
    except ValueError:
        raise InputError(
            f"the extra cmrta.{_LIMIT} needs a whole number as cmrta.{_LIMIT_SESSION}"
        ) from None
