"""Work through a route, stop by stop, by the rules of Route.msg."""

import secrets
from collections.abc import Callable
from typing import Literal

from cmrta_ros.following.backoff import Backoff
from cmrta_ros.following.clock import MonotonicClock
from cmrta_ros.following.driver import Driver
from cmrta_ros.following.grants.channel import GrantChannel
from cmrta_ros.following.grants.driver import GrantDriver
from cmrta_ros.following.itinerary import Itinerary
from cmrta_ros.following.motion import Motion
from cmrta_ros.following.session import AllocatorSession
from cmrta_ros.following.stop_approach import StopApproach
from cmrta_ros.following.work import Work, Worker
from cmrta_ros.model import Pose
from cmrta_ros.protocol import (
    EXTENSIONS,
    GRANTS,
    Grant,
    GrantProgress,
    Heartbeat,
    OdometerReading,
    Outcome,
    RobotProfile,
    RobotState,
    RouteOrder,
    Stop,
    TaskReport,
)

Activity = Literal["idle", "driving", "waiting", "working", "charging"]


class Follower:
    """One robot's side of the protocol. Give it every message, and call `step` often.

    Times are seconds on any clock, which may pause or jump.

    Args:
        robot: Its name.
        log: Takes a line for each stop that is begun, abandoned or finished.
        understands: As in RobotState.
        may_be_docked: An earlier follower may have left the robot on a charger, so `worker` is
            told to undock before the first drive.
        grant_driver: Takes the place of `driver` while the allocator coordinates traffic.

    Attributes:
        session: As in RobotState. Drawn at random unless it is given.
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
        understands: frozenset[str] = EXTENSIONS,
        may_be_docked: bool = False,
        grant_driver: GrantDriver | None = None,
    ) -> None:
        self.robot = robot
        self.session = session or secrets.randbits(63) + 1
        self.unavailable_reason = ""
        self._motion = Motion(driver)
        self._worker = worker
        self._log = log
        self._understands = understands | {GRANTS} if grant_driver else understands
        self._clock = MonotonicClock()
        self._allocator = AllocatorSession(robot)
        self._channel = grant_driver and GrantChannel(
            robot, self.session, self._allocator, grant_driver
        )
        self._approach = StopApproach(self._motion, self._allocator, self._clock)
        self._itinerary = Itinerary()
        self._sequence = 0
        self._last_reported: tuple[object, ...] = ()
        self._stop: Stop | None = None
        self._work: Work | None = None
        self._is_charging = False
        # Other robots may come to the same drop-off, so an idle robot makes way there.
        self._has_dropped_off = False
        self._must_undock = may_be_docked
        self._undock_backoff = Backoff()
        self._fault = ""

    @property
    def stop(self) -> Stop | None:
        """The stop that its `activity` is for."""
        return self._stop

    @property
    def activity(self) -> Activity:
        """As in RobotState."""
        if self._work:
            return "working"
        if self._is_charging:
            return "charging"
        is_driving = self._stop or (self._motion.grants and self._motion.is_moving)
        return "waiting" if self._approach.is_waiting else "driving" if is_driving else "idle"

    @property
    def grant_driver(self) -> GrantDriver | None:
        """The one that it was given, while it `is_coordinated`."""
        return self._motion.grants

    @property
    def is_coordinated(self) -> bool:
        """Whether the robot moves only along its grant."""
        return self._motion.grants is not None

    @property
    def has_progress_changed(self) -> bool:
        """Whether `next_progress` is due at once: it differs from the last in more than motion."""
        if not (self._motion.grants and self._channel):
            return False
        return self._channel.has_progress_changed(is_halted=self._is_halted())

    @property
    def reports(self) -> tuple[TaskReport, ...]:
        """The outcomes that the allocator has not acknowledged."""
        return self._itinerary.reports

    @property
    def load_done(self) -> float:
        """The sum of the loads without a drop-off that it has taken since its last unload."""
        return self._itinerary.load_done

    @property
    def has_unloaded(self) -> bool:
        """Whether `load_done` counts from an unload, and not from the start or `reset_load`."""
        return self._itinerary.has_unloaded

    @property
    def fault(self) -> str:
        """Why the robot is not available, or ""."""
        return self.unavailable_reason or self._fault

    @property
    def warning(self) -> str:
        """What is wrong although the robot is available, or ""."""
        if self._stop and self._approach.is_short_of_range:
            return f"it stands, because {self._stop} is beyond the range that it has left"
        return self._itinerary.warning

    @property
    def odometer(self) -> OdometerReading:
        """The metres that the robot has driven in this session."""
        return OdometerReading(self.session, self._motion.metres)

    @property
    def now(self) -> float:
        """The time as the driver and the worker are told it, which never jumps."""
        return self._clock.now

    @property
    def is_connected(self) -> bool:
        """Whether the allocator's latest heartbeat has yet to time out."""
        return self._allocator.is_alive(self._clock.elapsed)

    @property
    def work_left(self) -> float | None:
        """The seconds of work that are left, or None if unknown or not working."""
        return self._worker.seconds_left(self.now) if self._work else None

    def has_state_changed(self, pose: Pose | None) -> bool:
        """Return whether a state is due at once: it differs from the last in more than motion."""
        return self._discrete_state(pose) != self._last_reported

    def next_state(
        self,
        pose: Pose | None,
        profile: RobotProfile,
        reason: str = "",
        *,
        state_of_charge: float | None = None,
    ) -> RobotState:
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
            understands=self._understands,
            state_of_charge=state_of_charge,
        )

    def next_progress(self, pose: Pose | None) -> GrantProgress | None:
        """Return the message to send with each state, if it is coordinated and has a `pose`."""
        if not (self._motion.grants and self._channel and pose):
            return None
        return self._channel.next_progress(pose, is_halted=self._is_halted())

    def receive_grant(self, grant: Grant, now: float) -> bool:
        """Return whether `grant` is new, and meant for this follower."""
        self._clock.advance(now)
        is_accepted = bool(self._channel and self._channel.receive(grant))
        self._choose_driver()
        return is_accepted

    def receive_heartbeat(self, heartbeat: Heartbeat, now: float) -> None:
        """Record that the allocator is alive, and which order it holds to be current."""
        self._clock.advance(now)
        self._allocator.receive_heartbeat(heartbeat, self._clock.elapsed)
        self._choose_driver()

    def receive_order(self, order: RouteOrder, now: float) -> bool:
        """Return whether `order` is new. A drive that it withdraws has then been halted."""
        self._clock.advance(now)
        if not self._allocator.receive_order(order, self._clock.elapsed):
            return False
        self._choose_driver()
        self._itinerary.update(order)
        self._approach.update_permits()
        if self._stop and self.activity in ("driving", "waiting"):
            self._revise_stop(self._stop)
        if order.paused:
            self._motion.interrupt()
        return True

    def step(self, now: float, pose: Pose | None) -> None:
        """Drive or work for one cycle. `pose` is None while the robot is not localized."""
        self._clock.advance(now)
        if pose:
            self._motion.measure(pose, self.now)
        self._approach.is_short_of_range = False
        self._fault = (
            self._motion.fault(self.now)
            or self._worker.fault(self.now)
            or self._undock_backoff.reason(self.now)
        )
        may_move = not (self.fault or self._allocator.order.paused)
        if pose and may_move and self._must_undock and not self._work:
            self._begin_undocking(pose)
        if not (self._work or self._must_undock):
            if self.fault:
                self.halt()
                self._abandon_stop()
                if pose and self._motion.grants:
                    self._motion.grants.brake(pose, self.now)
            elif pose:
                self._move(pose)
            else:
                self.halt()
        if (work := self._work) and (outcome := self._worker.work(work, self.now)):
            self._finish_work(work, outcome)
        if pose and self._channel:
            self._channel.driver.observe(pose, self.now, is_driven=self._motion.is_moving)

    def reset_load(self) -> None:
        """Count `load_done` from now, for a robot whose capacity has been stated anew."""
        self._itinerary.load_done, self._itinerary.has_unloaded = 0.0, False

    def halt(self) -> None:
        """Stand still until the next step."""
        self._motion.halt()

    def _choose_driver(self) -> None:
        channel = self._channel
        if self._motion.use(channel.driver if channel and channel.is_coordinated else None):
            self._approach.reset()

    def _is_halted(self) -> bool:
        return bool(self.fault) or self._approach.is_short_of_range

    def _discrete_state(self, pose: Pose | None) -> tuple[object, ...]:
        """Return the parts of a state that do not change with every step."""
        order, stop = self._allocator.order, self._stop
        progress = self.activity, stop.ticket if stop else 0, self.reports
        return order.session, order.revision, progress, self.fault, self.warning, pose is None

    def _revise_stop(self, stop: Stop) -> None:
        """Replace `stop`, at which no work has begun, by its form in a new order, or abandon it."""
        revised = self._itinerary.first
        if not revised or not revised.is_same_goal(stop) or revised.held:
            self._abandon_stop()
            return
        if revised.pose.position != stop.pose.position:
            self._motion.interrupt()
            self._leave_stop()
        self._stop = revised
        self._approach.is_waiting &= revised.standoff >= stop.standoff

    def _stop_to_begin(self) -> Stop | None:
        """Return the next stop, or None if the robot may not set off for it now."""
        limit = self._allocator.order.odometer_limit
        if limit and limit.session != self.session:
            # The allocator has yet to hear of the restart, so the range that is left is not known.
            return None
        is_current = self._allocator.is_order_current(self._clock.elapsed)
        return self._itinerary.due_stop(self.now) if is_current else None

    def _move(self, pose: Pose) -> None:
        """Set off for the next stop or move on, and begin the work on arrival."""
        is_paused = self._allocator.order.paused
        if not (self._stop or is_paused) and (begun := self._stop_to_begin()):
            self._stop = begun
            self._has_dropped_off = False
            self._itinerary.record_departure()
            self._log(f"driving to {begun}")
        stop, outcome = self._stop, None
        if self._motion.grants:
            outcome = self._approach.follow_grant(stop, pose)
        elif is_paused:
            self.halt()
        elif stop:
            outcome = self._approach.drive(stop, pose)
        elif self._has_dropped_off:
            self._approach.wait(pose)
        if not (stop and outcome):
            return
        if outcome.kind == "done" and stop.ticket:
            self._work = Work.at(stop)
        else:
            self._finish(stop, outcome)

    def _begin_undocking(self, pose: Pose) -> None:
        """Leave a charger once the charge has ended, or if in doubt before the next drive."""
        if self._stop:
            is_current = self._allocator.is_order_current(self._clock.elapsed)
            if is_current and not self._itinerary.is_first(self._stop):
                self._work = Work("undock", self._stop)
        elif self._stop_to_begin() or (self.grant_driver and self.grant_driver.has_way_ahead):
            self._work = Work("undock", Stop(pose, kind="charge"))

    def _finish_work(self, work: Work, outcome: Outcome) -> None:
        self._work = None
        is_done = outcome.kind == "done"
        if work.operation == "undock" and is_done:
            self._must_undock = self._is_charging = False
            self._undock_backoff.reset()
            self._leave_stop()
        elif work.operation == "undock":
            self._fault = ": ".join(filter(None, ["it cannot undock", outcome.reason]))
            self._undock_backoff.begin(self._fault, self.now)
        elif work.operation == "dock" and is_done:
            self._must_undock = self._is_charging = True
            self._log(f"charging at {work.stop}")
        else:
            # Docking that has failed may have got the robot part of the way in.
            self._must_undock = work.operation == "dock"
            self._has_dropped_off = work.operation == "dropoff"
            self._finish(work.stop, outcome)

    def _abandon_stop(self) -> None:
        if self._stop:
            self._log(f"no longer driving to {self._stop}")
        self._motion.interrupt()
        self._leave_stop()

    def _finish(self, stop: Stop, outcome: Outcome) -> None:
        words = [str(stop), outcome.kind.replace("_", " "), outcome.reason]
        self._log(": ".join(filter(None, words)))
        self._itinerary.record(stop, outcome, self.now)
        self._leave_stop()

    def _leave_stop(self) -> None:
        self._stop = None
        self._approach.reset()
