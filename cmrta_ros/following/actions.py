"""A ROS action, as logic that knows no ROS sees it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Literal, Protocol, TypeVar

from cmrta_ros.protocol import Stop

Feedback = TypeVar("Feedback")
Result = TypeVar("Result")
# A goal is lost when its server has been started anew, and so knows nothing of it.
GoalState = Literal["sent", "rejected", "running", "succeeded", "aborted", "canceled", "lost"]

# Seconds that a server gets to answer a goal or a cancellation, since an answer can be lost.
ANSWER_TIMEOUT = 10.0


@dataclass
class GoalHandle(Generic[Feedback, Result]):
    """One goal. The server's side keeps its fields up to date."""

    cancel: Callable[[], object]
    state: GoalState = "sent"
    feedback: Feedback | None = None
    feedback_count: int = 0
    result: Result | None = None

    @property
    def is_open(self) -> bool:
        return self.state in ("sent", "running")


class RemoteAction(Protocol[Feedback, Result]):
    name: str
    # How often a new server has appeared.
    restarts: int

    def is_ready(self) -> bool: ...

    def send(self, stop: Stop) -> GoalHandle[Feedback, Result]: ...
