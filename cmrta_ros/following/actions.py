"""The client's side of a ROS action, without ROS."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Literal, Protocol, TypeVar

Goal_contra = TypeVar("Goal_contra", contravariant=True)
Feedback = TypeVar("Feedback")
Result = TypeVar("Result")
# A goal is lost when its server has restarted, and so knows nothing of it.
GoalState = Literal["sent", "rejected", "running", "succeeded", "aborted", "canceled", "lost"]


@dataclass
class GoalHandle(Generic[Feedback, Result]):
    """One goal. The `RemoteAction` that sent it keeps the fields up to date."""

    cancel: Callable[[], object]
    state: GoalState = "sent"
    feedback: Feedback | None = None
    feedback_count: int = 0
    result: Result | None = None

    @property
    def is_open(self) -> bool:
        """Whether the goal has yet to end."""
        return self.state in ("sent", "running")


class RemoteAction(Protocol[Goal_contra, Feedback, Result]):
    """An action that another process serves.

    Attributes:
        name: The action's full name, for messages.
        restarts: How often a new server has appeared.
    """

    name: str
    restarts: int

    def is_ready(self) -> bool:
        """Return whether a server is running."""

    def send(self, goal: Goal_contra) -> GoalHandle[Feedback, Result]:
        """Send `goal`, and return its handle without waiting."""
