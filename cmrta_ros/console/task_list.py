"""The tasks, from quick events and from whole lists that come later."""

from collections.abc import Mapping

from cmrta_ros.console.state import Json, State


class TaskList:
    """Keeps the section `tasks`. Messages come in any order, and `sequence` says which is newer.

    A list has every task, but takes long to decode and lacks the details that only events have.
    """

    def __init__(self, state: State) -> None:
        self._state = state
        self._listed = 0
        self._events: dict[str, tuple[int, Json]] = {}

    def take_event(self, task_id: str, status: Json, details: Json, sequence: int) -> None:
        """Take one change: the `status` as a list would have it, and the event's own `details`."""
        newest = status if sequence > self._listed else self._state.get("tasks", task_id)
        if newest:
            self._events[task_id] = sequence, details
            self._state.update("tasks", {task_id: newest | details})

    def take_list(self, statuses: Mapping[str, Json], sequence: int) -> None:
        """Take every task as of the event `sequence`. Those with a later one stay as they are."""
        self._listed, tasks = sequence, dict(statuses)
        for task_id, (changed, details) in list(self._events.items()):
            if changed > sequence:
                tasks[task_id] = self._state.get("tasks", task_id)
            elif task_id in tasks:
                tasks[task_id] = tasks[task_id] | details
            else:
                del self._events[task_id]
        self._state.replace("tasks", tasks)
