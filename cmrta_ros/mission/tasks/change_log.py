"""Which tasks have changed: for the state file, for events and for views."""

from collections import OrderedDict
from collections.abc import Iterable, Mapping
from types import MappingProxyType

from cmrta_ros.mission.context import Context
from cmrta_ros.mission.tasks.record import TaskRecord, TaskView

TaskViews = Mapping[str, TaskView]


class ChangeLog:
    """Keeps a view of each open task and of the latest closed ones, starting with `records`.

    `last_closing` is the highest closing number that has been given out.

    Attributes:
        unsaved: The records that the state file lacks, by id.
    """

    def __init__(self, context: Context, records: Iterable[TaskRecord], last_closing: int) -> None:
        self.unsaved: dict[str, TaskRecord] = {}
        self._context = context
        self._last_closing = last_closing
        views = [record.view() for record in records]
        self._open = {view.id: view for view in views if view.is_open}
        self._closed = OrderedDict((view.id, view) for view in views if not view.is_open)
        self._copies: tuple[TaskViews, TaskViews] | None = None
        self._unpublished: dict[str, TaskRecord] = {}
        self._changes: list[tuple[float, TaskView]] = []

    def mark_unsaved(self, record: TaskRecord) -> None:
        """Note a change that no view shows."""
        self.unsaved[record.id] = record

    def touch(self, record: TaskRecord) -> None:
        """Note a change that may be one of several. It is published with the last of them."""
        self.unsaved[record.id] = self._unpublished[record.id] = record

    def publish(self, record: TaskRecord) -> None:
        """Note a change that is complete. It makes an event if it shows in the task's view."""
        task, view = record.id, record.view()
        self.unsaved[task] = record
        self._unpublished.pop(task, None)
        if view == (self._open.get(task) or self._closed.get(task)):
            return
        self._changes.append((self._context.time, view))
        self._copies = None
        if view.is_open:
            self._closed.pop(task, None)
            self._open[task] = view
        elif record.closing_number > self._last_closing:
            self._last_closing = record.closing_number
            self._open.pop(task, None)
            self._closed.pop(task, None)
            self._closed[task] = view
            self._trim_history()
        elif task in self._closed:
            self._closed[task] = view

    def take_changes(self) -> list[tuple[float, TaskView]]:
        """Return the time and the result of each change since the last call."""
        self._publish_all()
        changes, self._changes = self._changes, []
        return changes

    def views(self) -> tuple[TaskViews, TaskViews]:
        """Return the open tasks and the latest closed ones. Both are copied only after a change."""
        self._publish_all()
        self._trim_history()
        if not self._copies:
            self._copies = MappingProxyType(dict(self._open)), MappingProxyType(dict(self._closed))
        return self._copies

    def mark_saved(self) -> None:
        self.unsaved = {}

    def _publish_all(self) -> None:
        for record in list(self._unpublished.values()):
            self.publish(record)

    def _trim_history(self) -> None:
        while len(self._closed) > self._context.settings.history_size:
            self._closed.popitem(last=False)
            self._copies = None
