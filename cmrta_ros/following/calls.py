"""A ROS action, as logic that knows no ROS sees it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Literal, Protocol, TypeVar

from cmrta_ros.following.messages import Stop

Feedback = TypeVar("Feedback")
Result = TypeVar("Result")

# Seconds that a server gets to answer a goal or a cancellation, since an answer can be lost.
ANSWER_TIMEOUT = 10.0


@dataclass
class Call(Generic[Feedback, Result]):
    """One goal. The server's side keeps its fields up to date."""

    cancel: Callable[[], object]
    state: Literal["sent", "rejected", "running", "succeeded", "aborted", "canceled"] = "sent"
    feedback: Feedback | None = None
    result: Result | None = None

    @property
    def is_open(self) -> bool:
        return self.state in ("sent", "running")


class Server(Protocol[Feedback, Result]):
    name: str

    def is_there(self) -> bool: ...

    def send(self, stop: Stop) -> Call[Feedback, Result]: ...
