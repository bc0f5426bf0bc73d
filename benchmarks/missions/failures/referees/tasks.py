"""No task is lost, in two routes, or done twice without cause."""

from collections import defaultdict
from collections.abc import Sequence

from benchmarks.missions.failures.observed_robot import WorkEvent
from benchmarks.missions.failures.referees.referee import BrokenPromiseError, Referee, require
from benchmarks.missions.failures.site import Site
from cmrta_ros.mission import MissionView, Presence, TaskState, TaskView, events
from cmrta_ros.protocol import RouteOrder

# A task's id, and the number of one of its occurrences.
_Occurrence = tuple[str, int]


class TaskReferee(Referee):
    """It takes a ticket to be for the occurrence that was due when it was first sent."""

    def __init__(self, site: Site) -> None:
        super().__init__(site)
        self._orders: dict[str, RouteOrder] = {}
        self._occurrence_of: dict[int, _Occurrence] = {}
        self._recorded_done: set[_Occurrence] = set()
        self._latest: dict[str, TaskView] = {}
        self._doers: dict[_Occurrence, list[str]] = defaultdict(list)

    def check_tick(self, sent: Sequence[events.Event]) -> None:
        for task in (event.task for event in sent if isinstance(event, events.TaskChanged)):
            self._latest[task.id] = task
            if task.state is TaskState.DONE:
                self._recorded_done.add((task.id, task.occurrence))
            is_fair = task.failures <= self._site.failed_goals[task.id]
            require(is_fair, f"{task.id} was blamed for a robot's fault")
        orders = [event for event in sent if isinstance(event, RouteOrder)]
        for order in orders:
            self._check_order(order)
        if orders:
            current = (each for each in self._orders.values() if each.session == orders[0].session)
            tasks = [task for each in current for task in {s.task_id for s in each.stops if s.job}]
            require(len(tasks) == len(set(tasks)), f"a task is in two routes: {sorted(tasks)}")

    def check_work(self, event: WorkEvent) -> None:
        if event.phase == "done" and event.work.operation in ("task", "dropoff"):
            self._doers[self._occurrence_of[event.work.stop.ticket]].append(event.robot.name)

    def check_view(self, view: MissionView) -> None:
        for name, robot in view.robots.items():
            if robot.presence is Presence.LOST or not robot.is_confirming:
                self._site.cut_off.add(name)
        for task in self._latest.values():
            # A closed task may have left the history. `check_end` looks for it in the state file.
            require(not task.is_open or view.task(task.id), f"{task.id} was accepted and is gone")

    def check_end(self, view: MissionView, stored: MissionView) -> None:
        for task_id in sorted({*self._site.jobs, *self._latest}):
            task = stored.closed_tasks.get(task_id)
            if task is None:
                raise BrokenPromiseError(f"{task_id} was lost")
            self._site.counts[f"tasks {task.state.value}"] += 1
            is_done = task.state is TaskState.DONE
            require(is_done or task.reason, f"{task_id} ended without a reason")
            is_true = not is_done or (task_id, task.occurrence) in self._doers
            require(is_true, f"{task_id} is recorded done, but nobody did it")
            self._check_duplicates(task)

    def _check_order(self, order: RouteOrder) -> None:
        self._orders[order.robot] = order
        for stop in (stop for stop in order.stops if stop.job):
            task = self._latest[stop.task_id]
            occurrence = self._occurrence_of.setdefault(stop.ticket, (task.id, task.occurrence))
            is_done = occurrence in self._recorded_done
            require(not is_done, f"{task.id} was sent again after it was recorded done")

    def check_step(self) -> None:
        """A robot may set off for a task only when the one that had it has let go, or is lost."""
        pursuers: dict[_Occurrence, str] = {}
        for robot in self._site.robots:
            name, stop = robot.name, robot.follower.stop
            if stop and stop.job and name not in self._site.cut_off:
                first = pursuers.setdefault(self._occurrence_of[stop.ticket], name)
                promise = f"{first} and {name} both went for {stop.task_id}, and none was cut off"
                require(first == name, promise)

    def _check_duplicates(self, task: TaskView) -> None:
        site = self._site
        twice = [each for key, each in self._doers.items() if key[0] == task.id and len(each) > 1]
        for robots in twice:
            is_excused = site.cut_off & set(robots)
            require(is_excused, f"{robots} both did {task.id}, and none was cut off")
        extra = sum(len(robots) - 1 for robots in twice)
        heard = sum(len(robots) - 1 for robots in twice if not site.restarted & set(robots))
        is_counted = heard <= task.duplicates <= extra
        require(is_counted, f"{task.id} has {extra} duplicates, {task.duplicates} reported")
        site.counts["tasks without a drop-off done twice"] += extra
