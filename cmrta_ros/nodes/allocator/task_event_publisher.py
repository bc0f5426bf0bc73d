"""The topic `task_events`."""

from collections import deque
from collections.abc import Iterable

from cmrta_ros import msg
from cmrta_ros.mission import events as mission_events
from cmrta_ros.model.limits import MAX_TASKS
from cmrta_ros.nodes.allocator.context import NodeContext
from cmrta_ros.nodes.common.conversions.task_status import task_event_to_message
from cmrta_ros.nodes.common.subscriptions import EVENT_HISTORY

_EVENTS_PER_MESSAGE = 250
# Enough for the most tasks to arrive, be assigned and be cancelled at once.
_MAX_WAITING = 4 * MAX_TASKS


class TaskEventPublisher:
    """Numbers the changes of tasks, and sends a burst of them over several turns.

    If more wait than the queue holds, the oldest are dropped, and their numbers show the gap.

    Attributes:
        sequence: The number of the latest change, which may not have been sent yet.
    """

    def __init__(self, context: NodeContext, session: int) -> None:
        self._context = context
        self._session = session
        self._publisher = context.node.create_publisher(
            msg.TaskEventArray, "task_events", EVENT_HISTORY
        )
        self.sequence = 0
        self._waiting: deque[tuple[mission_events.TaskChanged, int]] = deque(maxlen=_MAX_WAITING)

    def handle(self, events: Iterable[mission_events.Event]) -> None:
        """Queue the changes among one tick's events, and publish one message of those that wait."""
        for event in events:
            if isinstance(event, mission_events.TaskChanged):
                self.sequence += 1
                self._waiting.append((event, self.sequence))
        if count := min(len(self._waiting), _EVENTS_PER_MESSAGE):
            oldest = [task_event_to_message(*self._waiting.popleft()) for _ in range(count)]
            header = self._context.header()
            self._publisher.publish(
                msg.TaskEventArray(header=header, session=self._session, events=oldest)
            )
