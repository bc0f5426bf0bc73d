"""Every task of a mission, and the changes of its state."""

from collections import OrderedDict

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.mission.record import Record, State
from cmrta_ros.mission.saved import Ledger
from cmrta_ros.mission.store import Store
from cmrta_ros.protocol import Job


class Board:
    """Open tasks and the latest closed ones are in memory. The rest are only in the store.

    Attributes:
        targets: The id of each plain target, by what identifies it.
        waiting: The open tasks that are not due yet.
        version: Rises with every change.
    """

    def __init__(self, store: Store, ledger: Ledger, alerts: Alerts, history_size: int) -> None:
        self._store = store
        self._ledger = ledger
        self._alerts = alerts
        self._history_size = history_size
        self.open = {record.id: record for record in store.open_records()}
        self.history = OrderedDict((r.id, r) for r in store.latest_closed(history_size))
        self.targets = {record.target: record.id for record in store.targets()}
        self.waiting = {record.id for record in self.open.values() if record.due}
        self.version = 0
        for record in self.open.values():
            if record.missed_rounds:
                self._warn_of_missed_rounds(record)

    def find(self, task: str) -> Record | None:
        return self.open.get(task) or self.history.get(task) or self._store.find(task)

    def new_target_id(self) -> str:
        while True:
            self._ledger.targets += 1
            if not self.find(task := f"target-{self._ledger.targets}"):
                return task

    def save(self, record: Record) -> None:
        self._store.put_record(record)
        self.version += 1

    def mark(self, record: Record, state: State, reason: str = "") -> None:
        if (record.state, record.reason) != (state, reason):
            record.state, record.reason = state, reason
            self.save(record)

    def begin_round(self, record: Record, job: Job) -> None:
        """Open the task afresh. It must be in no route."""
        self._ledger.rounds += 1
        record.job, record.round, record.robot = job, self._ledger.rounds, ""
        record.closed_as = record.offers = record.failures = record.overtaken = 0
        record.avoid, record.letting_go, record.arrived = [], {}, self._ledger.clock
        self.history.pop(record.id, None)
        self.open[record.id] = record
        self.put_off(record, 0.0)
        self.mark(record, State.PENDING)

    def put_off(self, record: Record, until: float) -> None:
        """Keep the task out of plans until a time. Zero ends the wait."""
        record.due = until
        if until:
            self.waiting.add(record.id)
        else:
            self.waiting.discard(record.id)
        self.save(record)

    def wake(self, clock: float) -> bool:
        """End the waits that are over, and return whether there was one."""
        woken = [self.open[task] for task in self.waiting if self.open[task].due <= clock]
        for record in sorted(woken, key=lambda record: record.round):
            if record.state is State.DONE:
                self.begin_round(record, record.job)
            else:
                self.put_off(record, 0.0)
        return bool(woken)

    def finish(self, record: Record, robot: str, clock: float) -> None:
        """Record the round as done. The task must be in no route."""
        if record.state is State.FAILED:
            self._ledger.failed -= 1
        self._ledger.done += 1
        record.times_done += 1
        record.robot, record.letting_go = robot, {}
        self._end_warning(record)
        repeat_after = record.job.repeat_after
        if repeat_after > 0 and not record.closed_as:
            self.mark(record, State.DONE, f"repeats after {repeat_after:g} s")
            self.put_off(record, clock + repeat_after)
        else:
            self._close(record, State.DONE, "")

    def fail(self, record: Record, robot: str, reason: str, clock: float) -> None:
        """Give the round up. A task that repeats waits for its next. It must be in no route."""
        if (repeat_after := record.job.repeat_after) > 0:
            self.begin_round(record, record.job)
            record.missed_rounds += 1
            self.mark(record, State.PENDING, f"its last round was {reason}")
            self.put_off(record, clock + repeat_after)
            self._warn_of_missed_rounds(record)
            return
        self._ledger.failed += 1
        record.robot = robot
        self._close(record, State.FAILED, reason)

    def cancel(self, record: Record, reason: str) -> None:
        self._ledger.cancelled += 1
        self._close(record, State.CANCELLED, reason)

    def keep_history(self, size: int) -> None:
        self._history_size = size
        while len(self.history) > size:
            self.history.popitem(last=False)
            self.version += 1

    def _warn_of_missed_rounds(self, record: Record) -> None:
        rounds = "1 round" if record.missed_rounds == 1 else f"{record.missed_rounds} rounds"
        text = f"task {record.id!r} has missed {rounds}, and is tried again in each"
        self._alerts.set(f"task {record.id!r}", "; ".join(filter(None, [text, record.reason])))

    def _end_warning(self, record: Record) -> None:
        record.missed_rounds = 0
        self._alerts.clear(f"task {record.id!r}")

    def _close(self, record: Record, state: State, reason: str) -> None:
        self._end_warning(record)
        self._ledger.closings += 1
        record.closed_as, record.letting_go = self._ledger.closings, {}
        self.put_off(record, 0.0)
        self.mark(record, state, reason)
        self.open.pop(record.id, None)
        self.history[record.id] = record
        self.history.move_to_end(record.id)
        self.keep_history(self._history_size)
