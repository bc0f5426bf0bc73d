"""Every robot of a mission, and every change to one."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from operator import attrgetter

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet.battery import Battery
from cmrta_ros.mission.fleet.home import HomeTracker
from cmrta_ros.mission.fleet.motion import MotionModel
from cmrta_ros.mission.fleet.range_counter import PoseChange, RangeCounter
from cmrta_ros.mission.fleet.record import MIN_MOVE, Hold, Presence, RobotRecord, Slot
from cmrta_ros.mission.replan_policy import ReplanPolicy
from cmrta_ros.model import Pose
from cmrta_ros.protocol import RobotProfile, RobotState, Stop
from cmrta_ros.traffic import Space

# More late messages than a network holds: their sender is alive.
_MAX_STALE_STATES = 30
# A battery's estimate wavers. A smaller change of range or speed waits for the next review.
_LEAP_SHARE = 0.1
_RANGE_LEAP_METRES = 1.0
# Neither driving nor work changes these.
_LASTING_VALUES = attrgetter(
    "capabilities", "end", "end_by", "full_range", "charge_rate", "battery_reserve", "full_capacity"
)


class Fleet:
    """Owns the robot records. It knows nothing of routes but what it is passed.

    Attributes:
        unsaved: The robots whose row in the state file is out of date, or should go.
    """

    def __init__(self, context: Context, alerts: Alerts, policy: ReplanPolicy) -> None:
        self.unsaved: set[str] = set()
        self._context = context
        self._alerts = alerts
        self._policy = policy
        self._robots: dict[str, RobotRecord] = {}

    @property
    def robots(self) -> Mapping[str, RobotRecord]:
        return self._robots

    def present(self) -> list[RobotRecord]:
        return [robot for robot in self._robots.values() if robot.is_present]

    def add(self, name: str) -> None:
        self._robots[name] = RobotRecord(name, self._context.now, self._context.now)

    def restore(
        self,
        robot: RobotRecord,
        *,
        follows_route: bool,
        loaded: float,
        home: HomeTracker,
        range_counter: RangeCounter,
        hold: Hold | None,
        slot: Slot | None,
        space: Space | None,
    ) -> None:
        robot.follows_route, robot.loaded = follows_route, loaded
        robot.home, robot.range_counter = home, range_counter
        robot.hold, robot.slot, robot.space = hold, slot, space

    def longest_gone(self, has_route: Callable[[str], bool]) -> RobotRecord | None:
        """Return the robot that has been gone longest, of those that nothing is waiting for."""
        now, timeout = self._context.now, self._context.settings.robot_timeout
        gone = [
            robot
            for robot in self._robots.values()
            if not (robot.is_listed or robot.is_present or robot.space or has_route(robot.name))
            if not (robot.state or robot.pose) or now.surely_after(robot.heard_at, timeout)
        ]
        return min(gone, key=lambda robot: robot.heard_at, default=None)

    def forget(self, name: str) -> None:
        del self._robots[name]
        self.unsaved.add(name)
        self._alerts.clear(f"name {name}")

    def mark_unsaved(self, name: str) -> None:
        self.unsaved.add(name)

    def mark_saved(self) -> None:
        self.unsaved = set()

    def configure(
        self,
        robot: RobotRecord,
        profile: RobotProfile,
        start: Pose | None,
        renewed: Collection[str],
    ) -> None:
        """Set what holds unless it states otherwise. A `renewed` limit is whole again."""
        if "range" in renewed:
            robot.range_counter.reset()
        if "capacity" in renewed:
            robot.loaded = 0.0
        if renewed:
            self.unsaved.add(robot.name)
        if robot.pose and (renewed or (profile, start) != (robot.configured, robot.start)):
            self._policy.trigger()
        robot.configured, robot.start = profile, start

    def set_listed(self, robot: RobotRecord, is_listed: bool) -> bool:
        """Return whether the robot leaves, because it was known only from the list."""
        leaves = robot.is_listed and not is_listed and not robot.state
        robot.is_listed = is_listed
        if leaves:
            robot.pose, robot.absence = None, "it is no longer among the robots"
        return leaves

    def accept_state(self, robot: RobotRecord, state: RobotState) -> bool:
        """Keep a message, but for its pose, and return True. Return False for a stale one."""
        before, context = robot.state, self._context
        if robot.is_stale(state, context.now, context.settings.robot_timeout):
            robot.stale_states += state.session in robot.past_sessions
            if robot.stale_states == _MAX_STALE_STATES:
                text = f"two robots report as {robot.name!r}, and one is ignored: rename it"
                self._alerts.set(f"name {robot.name}", text)
            return False
        if before and before.session != state.session:
            robot.past_sessions.add(before.session)
            robot.stale_states = 0
            self._alerts.clear(f"name {robot.name}")
        if robot.follows_route != state.follows_route:
            robot.follows_route = state.follows_route
            self.unsaved.add(robot.name)
        battery = robot.battery(context.settings)
        seconds = context.now.elapsed - robot.heard_at.elapsed
        robot.state, robot.heard_at = state, context.now
        robot.is_periodic = True
        if before is None or before.profile != state.profile:
            self._policy.note_drift()
        if _is_unexpected(before, state) or self._has_range_leapt(robot, before, battery):
            self._policy.trigger()
        if before and _is_one_charge(before, state):
            self._count_charge(robot, seconds)
        return True

    def locate(
        self,
        robot: RobotRecord,
        pose: Pose,
        stops: Sequence[Stop],
        *,
        is_restored: bool,
        is_periodic: bool = True,
        state: RobotState | None = None,
    ) -> bool:
        """Count a robot's move to `pose` against its range. Return whether that moved its home.

        Args:
            stops: Its route, which `is_restored` if it comes from the state file.
            state: The message that the pose came in, if any.
        """
        context, counter = self._context, robot.range_counter
        origin = counter.position or pose.position
        motion = MotionModel(
            context.metric,
            robot.speed(context.settings),
            context.now.elapsed - robot.located_at.elapsed if robot.pose else math.inf,
            is_periodic,
            context.paused,
            stops,
            robot.as_robot(Pose(*origin), context.settings).end_pose if is_restored else None,
            {report.task_id for report in state.reports} if state else (),
        )
        reading, last = state.odometer if state else None, counter.reading
        driven = counter.driven
        change = counter.update(
            pose.position,
            reading,
            motion,
            elapsed=context.now.elapsed,
            has_limit=robot.counts_range,
        )
        if counter.driven - driven >= MIN_MOVE > math.dist(origin, pose.position):
            # An odometer adds the last bit of a drive after it, when no move would have it stored.
            self.note_progress(robot)
        robot.pose, robot.is_periodic = pose, is_periodic
        robot.heard_at = robot.located_at = context.now
        robot.home.note_pose_change(change)
        if change is PoseChange.JUMP_BACK:
            # The home, the range or a plan may have been taken from the wrong pose.
            self.unsaved.add(robot.name)
            self._policy.trigger()
            return False
        if robot.home.has_set_off:
            return False
        is_correction = change is PoseChange.JUMP or (
            not counter.reading and motion.is_off_course(origin, pose.position)
        )
        if reading and last and reading.session != last.session:
            # The follower that has died may have driven it off its route, by an earlier one.
            is_correction &= math.dist(origin, pose.position) > motion.reach
        radius = context.settings.arrival_radius
        is_correction = is_correction and not any(
            stop.job and robot.distance_to(stop.pose) <= radius for stop in stops
        )
        has_moved = robot.home.follow(pose, is_correction=is_correction)
        # Less may be noise, and is stored with the robot's first route.
        if has_moved:
            self.unsaved.add(robot.name)
        return has_moved and not robot.home.has_set_off

    def set_coordinated(self, robot: RobotRecord, is_coordinated: bool) -> None:
        robot.is_coordinated = is_coordinated

    def set_held_up(self, robot: RobotRecord, is_held_up: bool) -> None:
        robot.is_held_up = is_held_up

    def set_space(self, robot: RobotRecord, space: Space | None) -> None:
        if robot.space != space:
            robot.space = space
            self.unsaved.add(robot.name)

    def note_dispatched(self, robot: RobotRecord) -> None:
        """Record that the robot is about to be sent a route to drive."""
        if not robot.home.was_dispatched:
            robot.home.note_dispatched()
            self.unsaved.add(robot.name)

    def note_recalled(self, robot: RobotRecord) -> None:
        """Record that the robot has confirmed an empty route, and so stands."""
        robot.home.note_recalled()

    def note_set_off(self, robot: RobotRecord) -> None:
        robot.home.note_set_off()

    def note_progress(self, robot: RobotRecord) -> None:
        """Have the range that a moving robot has used stored, which is too much for each pose."""
        if robot.counts_range:
            self.unsaved.add(robot.name)

    def end_leg(self, robot: RobotRecord) -> None:
        robot.range_counter.end_leg()

    def add_load(self, robot: RobotRecord, load: float) -> None:
        if robot.counts_load:
            robot.loaded += load
            self.unsaved.add(robot.name)

    def note_unloaded(self, robot: RobotRecord) -> None:
        robot.loaded = robot.loaded_when_empty
        self.unsaved.add(robot.name)

    def set_charge_limit(self, robot: RobotRecord, state_of_charge: float) -> None:
        robot.charge_limit = state_of_charge

    def set_hold(self, robot: RobotRecord, hold: Hold | None) -> None:
        robot.hold = hold
        self.unsaved.add(robot.name)

    def set_slot(self, robot: RobotRecord, slot: Slot | None) -> None:
        robot.slot = slot
        self.unsaved.add(robot.name)

    def update_presence(self, robot: RobotRecord, *, has_route: bool, is_confirming: bool) -> bool:
        """Check the robot's presence again, and return whether it has changed."""
        context, before = self._context, robot.presence
        robot.presence, robot.absence = robot.check_presence(
            context.now,
            context.settings.robot_timeout,
            has_route=has_route,
            is_confirming=is_confirming,
        )
        if robot.presence is before:
            return False
        if robot.is_present:
            verb = "has joined" if before is Presence.WAITING else "is back"
            self._alerts.log(f"robot {robot.name} {verb}")
        elif robot.presence is Presence.LOST:
            self._alerts.log(f"robot {robot.name} is lost: {robot.absence}", "warning")
        elif robot.presence is Presence.LEFT:
            self._alerts.log(f"robot {robot.name} has left: {robot.absence}", "warning")
        return True

    def _has_range_leapt(
        self, robot: RobotRecord, before: RobotState | None, battery_before: Battery | None
    ) -> bool:
        """Return whether its range has changed by more than driving or charging explain."""
        battery = robot.battery(self._context.settings)
        if not (battery and battery_before):
            range_before = before.profile.range if before else None
            return _has_leapt(range_before, robot.stated.range, _RANGE_LEAP_METRES)
        gain = battery.state_of_charge - battery_before.state_of_charge
        return gain < -_LEAP_SHARE or (gain > _LEAP_SHARE and not robot.is_charging)

    def _count_charge(self, robot: RobotRecord, seconds: float) -> None:
        battery = robot.battery(self._context.settings)
        if not battery or battery.is_measured:
            return
        level = min(battery.full, battery.level + seconds * battery.charge_rate)
        robot.range_counter.add_charge(level - robot.counted_level)
        # Storing each whole percent spares a write for every message.
        if int(100 * level / battery.full) != int(100 * battery.state_of_charge):
            self.unsaved.add(robot.name)


def _is_one_charge(before: RobotState, after: RobotState) -> bool:
    """Return whether the robot has been charging for all the time between two messages."""
    is_same_stop = (before.session, before.ticket) == (after.session, after.ticket)
    return is_same_stop and before.activity == after.activity == "charging"


def _is_unexpected(earlier: RobotState | None, state: RobotState) -> bool:
    """Return whether a robot has changed, but for its range, as following a route does not."""
    before, after = earlier.profile if earlier else RobotProfile(), state.profile
    if earlier and earlier.understands != state.understands:
        return True
    if before == after:
        return False
    if _LASTING_VALUES(before) != _LASTING_VALUES(after):
        return True
    has_loaded = state.reports and (after.capacity or 0.0) < (before.capacity or 0.0) < math.inf
    has_unloaded = after.capacity == after.full_capacity and not all(
        report.task_id for report in state.reports
    )
    if before.capacity != after.capacity and not (has_loaded or has_unloaded):
        return True
    return _has_leapt(before.speed, after.speed, 0.0)


def _has_leapt(before: float | None, after: float | None, tolerance: float) -> bool:
    if before is None or after is None:
        return before != after
    return not math.isclose(before, after, rel_tol=_LEAP_SHARE, abs_tol=tolerance)
