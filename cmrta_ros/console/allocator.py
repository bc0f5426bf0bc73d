"""What the server needs of the allocator, which the node provides."""

from collections.abc import Sequence
from concurrent.futures import Future
from typing import Protocol

from cmrta_ros.console.map_view import MapView
from cmrta_ros.console.preview import StopSequences
from cmrta_ros.console.state import Json
from cmrta_ros.protocol import Job


class UnreachableError(Exception):
    """The allocator is not there, or has not answered."""


class UnansweredError(UnreachableError):
    """A command was sent, and the allocator may still carry it out."""


ABSENT = "the allocator is not there, so nothing was sent"


class Allocator(Protocol):
    """Any thread may use it. A future gives `success` and `message`, or an UnreachableError."""

    def call(self, command: str, request: Json) -> "Future[Json]":
        """Call a service with a checked request."""

    def submit(self, jobs: Sequence[Job]) -> "Future[Json]":
        """Send jobs of one revision, and learn which of them were taken."""

    def map_view(self) -> MapView | None:
        """Return the map, if there is one."""

    def stop_sequences(self, plan: int, index: int) -> StopSequences | None:
        """Return the routes of a member of the front, unless that front has been replaced."""
