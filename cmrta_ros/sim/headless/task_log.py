"""What has become of each task of a run."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from cmrta_ros.mission import MissionView, TaskState, TaskView, events
from cmrta_ros.model import Front, Task
from cmrta_ros.protocol import Stop
from cmrta_ros.sim.headless.result import Completion, TaskResult, as_followed
from cmrta_ros.sim.headless.robot import SimulatedRobot


class TaskLog:
    """Follows a mission's events, so it outlives restarts and the mission's short history.

    Attributes:
        unsettled: The ids of the released tasks whose first occurrence is not over.
        settled: The number of the others.
        changed_at: When a task was last released, picked up, settled or blamed for a failure.
        first_front: The first front whose chosen plan had a task in it.
        first_estimate: The second at which that plan was expected to finish, in traffic.
        restored_tasks: The tasks that came from the state file.
    """

    def __init__(self) -> None:
        self.unsettled: set[str] = set()
        self.settled = 0
        self.changed_at = 0.0
        self.first_front: Front | None = None
        self.first_estimate: float | None = None
        self.restored_tasks: tuple[Task, ...] = ()
        self._done_earlier: set[str] = set()
        self._released: dict[str, float] = {}
        self._latest: dict[str, TaskView] = {}

    def record_release(self, task_ids: Iterable[str], now: float) -> None:
        self.changed_at = now
        for task_id in task_ids:
            if task_id not in self._released:
                self._released[task_id] = now
                self.unsettled.add(task_id)

    def record_event(self, event: events.Event, now: float) -> None:
        if isinstance(event, events.TaskChanged):
            self._record_task(event.task, now)
        elif isinstance(event, events.PlanCommitted) and self.first_front is None:
            plan = event.plan
            if any(route.tasks for route in plan.allocation.routes):
                self.first_front = as_followed(plan.front, plan.selected)
                if plan.expected_finish is not None:
                    self.first_estimate = now + plan.expected_finish

    def record_restored(self, view: MissionView) -> None:
        """Take in the mission that the state file held at the start."""
        tasks = [*view.closed_tasks.values(), *view.open_tasks.values()]
        self.restored_tasks = tuple(task.job.task for task in tasks)
        self._done_earlier = {t.id for t in tasks if t.times_done or t.state is TaskState.DONE}
        self.record_view(view, 0.0)

    def record_view(self, view: MissionView, now: float) -> None:
        """Take in the present state of all tasks of a mission."""
        for task in (*view.closed_tasks.values(), *view.open_tasks.values()):
            self._record_task(task, now)

    def completions_of(self, robot: SimulatedRobot) -> tuple[Completion, ...]:
        """Return the tasks that a robot has really finished, in order."""
        finished = [(stop, time) for stop, time in robot.completed if self._finishes_task(stop)]
        return tuple(Completion(stop.task_id, time) for stop, time in finished)

    def results(
        self, task_ids: Iterable[str], robots: Sequence[SimulatedRobot], why_waiting: str
    ) -> tuple[TaskResult, ...]:
        """Return the results of `task_ids`, and then of any other task that the mission had.

        `why_waiting` is the reason given for an unsettled task that has none of its own.
        """
        completions = defaultdict(list)
        for robot in robots:
            for task_id, time in self.completions_of(robot):
                completions[task_id].append((time, robot.name))
        carriers = {task: robot.name for robot in robots for task in robot.cargo.deliveries}
        return tuple(
            self._result(task, sorted(completions[task]), carriers.get(task, ""), why_waiting)
            for task in dict.fromkeys([*task_ids, *self._released])
        )

    def _finishes_task(self, stop: Stop) -> bool:
        """Return whether the stop is its task's last, which that of a load taken back is not."""
        if stop.kind != "dropoff":
            return stop.kind == "task"
        asked, done = self._latest[stop.task_id].job.task.dropoff, stop.work
        return bool(asked and done and asked.position == done.position)

    def _record_task(self, task: TaskView, now: float) -> None:
        if task.id not in self._released:
            self.record_release([task.id], now)
        before, self._latest[task.id] = self._latest.get(task.id), task
        is_next_occurrence = before is not None and task.occurrence != before.occurrence
        has_had_turn = task.times_done or (task.job.repeat_after and is_next_occurrence)
        if task.id not in self.unsettled:
            if before and task.is_open and not before.is_open:
                # The operator has asked for it again.
                self.unsettled.add(task.id)
                self.settled -= 1
        elif has_had_turn or not task.is_open:
            self.unsettled.remove(task.id)
            self.settled += 1
            self.changed_at = now
        elif before and (task.failures > before.failures or task.is_on_board > before.is_on_board):
            self.changed_at = now

    def _result(
        self, task_id: str, completions: list[tuple[float, str]], carrier: str, why_waiting: str
    ) -> TaskResult:
        released, task = self._released.get(task_id), self._latest.get(task_id)
        if task is None:
            reason = "the run ended before the allocator knew of it"
            return TaskResult(task_id, TaskState.PENDING.value, "", released, (), reason)
        return TaskResult(
            task_id,
            task.state.value,
            completions[-1][1] if completions else task.robot,
            released,
            tuple(time for time, _ in completions),
            task.reason or (why_waiting if task_id in self.unsettled else ""),
            task.failures,
            was_done_earlier=task_id in self._done_earlier,
            carrier=carrier,
        )
