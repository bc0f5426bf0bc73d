"""Alerts for the messages that a node rejects."""

from collections.abc import Iterator
from contextlib import contextmanager

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.model import InputError


def report_rejection(alerts: Alerts, source: str, error: InputError) -> None:
    alerts.set(source, f"{source}: message ignored: {error}")


@contextmanager
def alert_if_rejected(alerts: Alerts, source: str) -> Iterator[None]:
    """Turn an InputError into the alert of `source`, which its next good message clears."""
    try:
        yield
    except InputError as error:
        report_rejection(alerts, source, error)
    else:
        alerts.clear(source)
