"""A follower without a robot, whose test plays the allocator, the driver and the worker."""

from cmrta_ros.following import Follower, TimedWork
from cmrta_ros.model import Pose
from cmrta_ros.protocol import DONE, Heartbeat, RouteOrder

HERE = Pose(0, 0, 0)


class FollowerHarness:
    """A follower whose driver arrives when the test says so.

    Attributes:
        operations: Those that its worker has finished, in order.
        outcome_of: What comes of an operation, if it is not done.
    """

    def __init__(self, *stops, **options):
        self.heading_for = self.outcome_due = None
        self.driver_fault = ""
        self.is_in_the_way = False
        self.operations = []
        self.outcome_of = {}
        self._worker = TimedWork()
        self.now = 100.0
        self.sequence = 0
        self.follower = Follower("r", self, self, **options)
        if stops:
            self.send(1, *stops)

    def drive(self, stop, pose, now):
        outcome, self.outcome_due = self.outcome_due, None
        self.heading_for = None if outcome else stop
        return outcome

    def wait(self, pose, now):
        self.halt()
        return self.is_in_the_way

    def halt(self):
        self.heading_for = None

    def fault(self, now):
        return self.driver_fault

    def work(self, work, now):
        if not self._worker.work(work, now):
            return None
        self.operations.append(work.operation)
        return self.outcome_of.get(work.operation, DONE)

    def seconds_left(self, now):
        return self._worker.seconds_left(now)

    def beat(self, revision, session=7):
        self.sequence += 1
        self.follower.receive_heartbeat(
            Heartbeat(session, self.sequence, 3.0, {"r": revision}), self.now
        )

    def send(self, revision, *stops, session=7, **fields):
        self.follower.receive_order(RouteOrder("r", session, revision, stops, **fields), self.now)
        self.beat(revision, session)
        self.step()

    def step(self, seconds=0.1, pose=HERE):
        self.now += seconds
        self.follower.step(self.now, pose)

    def arrive(self, outcome=DONE):
        self.outcome_due = outcome
        self.step()
        self.step()

    @property
    def reports(self):
        return [(report.task_id, report.outcome.kind) for report in self.follower.reports]
