"""Reporting the messages that a node rejects."""

from collections.abc import Iterator
from contextlib import contextmanager

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.model import InputError


@contextmanager
def alert_if_rejected(alerts: Alerts, source: str) -> Iterator[None]:
    """Turn an InputError into the alert of `source`, which its next good message clears."""
    try:
        yield
    except InputError as error:
        alerts.set(source, f"{source}: message ignored: {error}")
    else:
        alerts.clear(source)
