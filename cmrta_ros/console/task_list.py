"""The tasks, from quick events and from whole lists that come later."""

from collections.abc import Mapping

from cmrta_ros.console.state import Json, State


class TaskList:
    """Keeps the section `tasks`. Messages come in any order, and `sent_at` says which is newer.

    A list has every task, but takes long to decode and lacks the details that only events have.
    """

    def __init__(self, state: State) -> None:
        self._state = state
        self._listed_at = 0
        self._events: dict[str, tuple[int, Json]] = {}

    def take_event(self, task_id: str, status: Json, details: Json, sent_at: int) -> None:
        """Take one change: the `status` as a list would have it, and the event's own `details`."""
        newest = status if sent_at >= self._listed_at else self._state.get("tasks", task_id)
        if newest:
            self._events[task_id] = sent_at, details
            self._state.update("tasks", {task_id: newest | details})

    def take_list(self, statuses: Mapping[str, Json], sent_at: int) -> None:
        """Take every task that the allocator shows. Those with a newer event stay as they are."""
        self._listed_at, tasks = sent_at, dict(statuses)
        for task_id, (changed_at, details) in list(self._events.items()):
            if changed_at > sent_at:
                tasks[task_id] = self._state.get("tasks", task_id)
            elif task_id in tasks:
                tasks[task_id] = tasks[task_id] | details
            else:
                del self._events[task_id]
        self._state.replace("tasks", tasks)
