"""Work through a route, stop by stop: rules 3 to 6 of Route.msg."""

import math
import secrets
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Protocol

from cmrta_ros.common.odometer import Odometer
from cmrta_ros.following.session import AllocatorSession
from cmrta_ros.model import Pose
from cmrta_ros.protocol import (
    Heartbeat,
    OdometerReading,
    Outcome,
    RobotProfile,
    RobotState,
    RouteOrder,
    Stop,
    TaskReport,
)

# Seconds. Steps come many times a second, so a longer one is the clock being set.
_MAX_STEP = 10.0
# Seconds before a failed drive to the end of the route is tried again.
_END_RETRY_DELAY = 10.0
# Metres per second, and the seconds for which a source may repeat one pose of a moving robot.
_MAX_SPEED = 5.0
_MAX_POSE_PERIOD = 3.0


class Driver(Protocol):
    """Moves the robot."""

    def drive(self, stop: Stop, pose: Pose, now: float) -> Outcome | None:
        """Move on towards `stop`. Called at every step until it gives an outcome, or `halt`."""

    def halt(self) -> None:
        """Stand still. The next `drive` may be to the same stop or to another."""

    def fault(self, now: float) -> str:
        """Return why the robot cannot drive anywhere for now, or ""."""


class Worker(Protocol):
    """Does the task at a stop."""

    def work(self, stop: Stop, now: float) -> Outcome | None:
        """Go on with the work at `stop`. Called at every step until it gives an outcome."""

    def seconds_left(self, now: float) -> float | None:
        """Return how long the work that has begun will still take, or None if unknown."""

    def fault(self, now: float) -> str:
        """Return why the robot cannot do any work for now, or ""."""


@dataclass(frozen=True)
class _FailedEnd:
    """A failed drive to the end of the route, which has no ticket to be reported under."""

    stop: Stop
    reason: str
    retry_at: float


class Follower:
    """One robot's side of the protocol. Give it every message, and call `step` often.

    Times are seconds on any clock, which may pause or jump.

    Args:
        robot: Its name.
        log: Takes a line for each stop that is begun, abandoned or finished.

    Attributes:
        session: As in RobotState. Drawn at random unless it is given.
        load_done: The sum of the loads of the tasks that it has reported done.
        unavailable_reason: Set it to take the robot out of the fleet, and clear it afterwards.
    """

    def __init__(
        self,
        robot: str,
        driver: Driver,
        worker: Worker,
        *,
        log: Callable[[str], object] = lambda _: None,
        session: int = 0,
    ) -> None:
        self.robot = robot
        self.session = session or secrets.randbits(63) + 1
        self.load_done = 0.0
        self.unavailable_reason = ""
        self._driver = driver
        self._worker = worker
        self._log = log
        self._allocator = AllocatorSession(robot)
        self._sequence = 0
        self._last_reported: tuple[object, ...] = ()
        self._reports: dict[int, TaskReport] = {}
        self._stop: Stop | None = None
        self._parked_at: Stop | None = None
        self._is_moving = False
        self._is_working = False
        self._fault = ""
        self._failed_end: _FailedEnd | None = None
        self._is_short_of_range = False
        self._odometer = Odometer()
        self._has_stopped = False
        self._moved_at = 0.0
        self._clock: float | None = None
        self._now = 0.0
        # This one includes the jumps: the allocator has long given up on a suspended process.
        self._session_time = 0.0

    @property
    def stop(self) -> Stop | None:
        """The stop that the robot is driving to or working at."""
        return self._stop

    @property
    def activity(self) -> Literal["idle", "driving", "working"]:
        """As in RobotState."""
        return "working" if self._is_working else "driving" if self._stop else "idle"

    @property
    def reports(self) -> tuple[TaskReport, ...]:
        """The outcomes that the allocator has not acknowledged."""
        return tuple(self._reports.values())

    @property
    def fault(self) -> str:
        """Why the robot is not available, or ""."""
        return self.unavailable_reason or self._fault

    @property
    def warning(self) -> str:
        """What is wrong although the robot is available, or ""."""
        if self._stop and self._is_short_of_range:
            return f"it stands, because {self._stop} is beyond the range that it has left"
        failed = self._failed_end
        return f"it keeps trying to get to {failed.stop}: {failed.reason}" if failed else ""

    @property
    def odometer(self) -> OdometerReading:
        """The metres that the robot has driven in this session."""
        return OdometerReading(self.session, self._odometer.metres)

    @property
    def now(self) -> float:
        """The time as the driver and the worker are told it, which never jumps."""
        return self._now

    @property
    def is_connected(self) -> bool:
        """Whether the allocator's latest heartbeat has yet to time out."""
        return self._allocator.is_alive(self._session_time)

    @property
    def work_left(self) -> float | None:
        """The seconds of work that are left, or None if unknown or not working."""
        return self._worker.seconds_left(self._now) if self._is_working else None

    def has_state_changed(self, pose: Pose | None) -> bool:
        """Return whether a state is due at once: it differs from the last in more than motion."""
        return self._discrete_state(pose) != self._last_reported

    def next_state(self, pose: Pose | None, profile: RobotProfile, reason: str = "") -> RobotState:
        """Return the next message for the allocator. `reason` says why there is no `pose`."""
        order, stop = self._allocator.order, self._stop
        self._last_reported = self._discrete_state(pose)
        self._sequence += 1
        return RobotState(
            self.robot,
            pose,
            available=not self.fault,
            reason="; ".join(filter(None, [reason, self.fault or self.warning])),
            profile=profile,
            follows_route=True,
            session=self.session,
            sequence=self._sequence,
            route_session=order.session,
            route_revision=order.revision,
            activity=self.activity,
            task_id=stop.task_id if stop else "",
            ticket=stop.ticket if stop else 0,
            work_left=self.work_left,
            reports=self.reports,
            odometer=self.odometer,
        )

    def receive_heartbeat(self, heartbeat: Heartbeat, now: float) -> None:
        """Record that the allocator is alive, and which order it holds to be current."""
        self._advance_clock(now)
        self._allocator.receive_heartbeat(heartbeat, self._session_time)

    def receive_order(self, order: RouteOrder, now: float) -> bool:
        """Return whether `order` is new. A drive that it withdraws has then been halted."""
        self._advance_clock(now)
        if not self._allocator.receive_order(order, self._session_time):
            return False
        for ticket in order.acknowledged:
            self._reports.pop(ticket, None)
        first = self._first_open_stop()
        if self._failed_end and not (first and first.is_same_goal(self._failed_end.stop)):
            self._failed_end = None
        if self._stop and not self._is_working:
            if first and first.is_same_goal(self._stop) and not first.held:
                self._stop = first
            else:
                self._abandon_stop()
        if order.paused:
            self.halt()
        return True

    def step(self, now: float, pose: Pose | None) -> None:
        """Drive or work for one cycle. `pose` is None while the robot is not localized."""
        self._advance_clock(now)
        if pose:
            self._update_odometer(pose)
        self._is_short_of_range = False
        self._fault = self._driver.fault(self._now) or self._worker.fault(self._now)
        if not self._is_working:
            if self.unavailable_reason or self._fault:
                self._abandon_stop()
            elif pose is None or self._allocator.order.paused:
                self.halt()
            else:
                self._drive(pose)
        stop = self._stop
        if stop and self._is_working and (outcome := self._worker.work(stop, self._now)):
            self._finish(stop, outcome)

    def halt(self) -> None:
        """Stand still until the next step."""
        if self._is_moving:
            self._is_moving = False
            self._has_stopped = True
            self._driver.halt()

    def _discrete_state(self, pose: Pose | None) -> tuple[object, ...]:
        """Return the parts of a state that do not change with every step."""
        order, stop = self._allocator.order, self._stop
        progress = self.activity, stop.ticket if stop else 0, self.reports
        return order.session, order.revision, progress, self.fault, self.warning, pose is None

    def _advance_clock(self, clock: float) -> None:
        """Move the follower's own clocks on by as much as the caller's `clock` has."""
        if self._clock is not None:
            passed = max(0.0, clock - self._clock)
            self._session_time += passed
            self._now += passed if passed <= _MAX_STEP else 0.0
        self._clock = clock

    def _update_odometer(self, pose: Pose) -> None:
        has_moved = pose.position != self._odometer.position
        if has_moved:
            seconds = min(self._now - self._moved_at, _MAX_POSE_PERIOD)
            self._odometer.update(pose.position, max_distance=_MAX_SPEED * seconds)
        if has_moved or not self._is_moving:
            self._moved_at = self._now
        if self._has_stopped:
            self._has_stopped = False
            self._odometer.flush()

    def _first_open_stop(self) -> Stop | None:
        """Return the first stop of the order that has no report."""
        stops = self._allocator.order.stops
        return next((stop for stop in stops if stop.ticket not in self._reports), None)

    def _stop_to_begin(self) -> Stop | None:
        """Return the next stop, or None if the robot may not set off for it now."""
        stop = self._first_open_stop()
        if not stop or stop.held or not self._allocator.is_order_current(self._session_time):
            return None
        if self._parked_at and stop.is_same_goal(self._parked_at):
            return None
        if self._failed_end and self._now < self._failed_end.retry_at:
            return None
        limit = self._allocator.order.odometer_limit
        if limit and limit.session != self.session:
            # The allocator has yet to hear of the restart, so the range that is left is not known.
            return None
        self._parked_at = None
        self._log(f"driving to {stop}")
        return stop

    def _is_in_range(self, stop: Stop, pose: Pose) -> bool:
        limit = self._allocator.order.odometer_limit
        distance = math.dist(pose.position, stop.pose.position)
        return limit is None or self._odometer.metres + distance <= limit.metres

    def _drive(self, pose: Pose) -> None:
        stop = self._stop = self._stop or self._stop_to_begin()
        if not stop:
            return
        if not self._is_in_range(stop, pose):
            self._is_short_of_range = True
            self.halt()
            return
        outcome = self._driver.drive(stop, pose, self._now)
        self._is_moving, self._has_stopped = outcome is None, outcome is not None
        if outcome and outcome.kind == "done" and stop.ticket:
            self._is_working = True
        elif outcome:
            self._finish(stop, outcome)

    def _abandon_stop(self) -> None:
        if self._stop:
            self._log(f"no longer driving to {self._stop}")
        self.halt()
        self._stop = None

    def _finish(self, stop: Stop, outcome: Outcome) -> None:
        words = [str(stop), outcome.kind.replace("_", " "), outcome.reason]
        self._log(": ".join(filter(None, words)))
        self._stop, self._is_working = None, False
        if not stop.ticket:
            reason = outcome.reason or "the drive failed"
            failed = _FailedEnd(stop, reason, self._now + _END_RETRY_DELAY)
            self._parked_at = stop if outcome.kind == "done" else None
            self._failed_end = None if outcome.kind == "done" else failed
            return
        self._reports[stop.ticket] = TaskReport(stop.task_id, stop.ticket, outcome)
        if outcome.kind == "done":
            self.load_done += stop.load
