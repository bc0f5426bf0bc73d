"""Which robots there are, where they are and how they are getting on."""

import math
from collections.abc import Iterator

from cmrta_ros.mission.context import Context
from cmrta_ros.mission.member import LEAST_MOVE, Member, Presence
from cmrta_ros.mission.pace import norm_of
from cmrta_ros.mission.tracking import take_place
from cmrta_ros.model import InputError, Pose
from cmrta_ros.model.limits import MAX_ROBOTS
from cmrta_ros.protocol import RobotProfile, RobotState, check_robot_name

_SAMPLE_SECONDS = 1.0
# More late messages than a network holds: their sender is alive.
_MOST_ECHOES = 30
# A battery's estimate wavers. A smaller change of range waits for the next review.
_RANGE_LEAP_SHARE = 0.1
_RANGE_LEAP_METRES = 1.0


class Fleet:
    """The members, by name.

    Attributes:
        norm: The pace that robots are judged against.
        stirred: Something has changed by degrees since the last search, so a review may pay.
    """

    def __init__(self, context: Context) -> None:
        self._context = context
        self._sampled_at = context.now.elapsed
        self.members: dict[str, Member] = {}
        self.norm = 1.0
        self.stirred = False

    def present(self) -> list[Member]:
        return [m for m in self.members.values() if m.presence is Presence.PRESENT]

    def member(self, name: str) -> Member:
        """Return the robot of that name, which joins if it is new."""
        if name not in self.members:
            check_robot_name(name)
            if len(self.members) >= MAX_ROBOTS:
                self._make_room_for(name)
            now = self._context.now
            self.members[name] = Member(name, now, now, now)
        return self.members[name]

    def locate(self, member: Member, place: Pose, status: RobotState | None = None) -> None:
        """Take a robot's place, and the status that it came in, if any."""
        take_place(self._context, member, place, status)
        member.place = place
        member.heard_at = member.located_at = self._context.now

    def ignore_status(self, member: Member, status: RobotState) -> None:
        member.echoes += status.session in member.left_sessions
        if member.echoes == _MOST_ECHOES:
            text = f"two robots report as {member.name!r}, and one is ignored: rename it"
            self._context.alerts.set(f"name {member.name}", text)

    def take_status(self, member: Member, status: RobotState) -> None:
        context, before = self._context, member.status
        if before and before.session != status.session:
            member.left_sessions.add(before.session)
            member.echoes = 0
            context.alerts.clear(f"name {member.name}")
        if before is None or before.profile != status.profile:
            self.stirred = True
            if _is_news(before.profile if before else RobotProfile(), status):
                context.replan()
        if member.follows_route != status.follows_route:
            member.follows_route = status.follows_route
            context.store.put_member(member)
        member.status, member.heard_at, member.keeps_talking = status, context.now, True
        if status.pose:
            self.locate(member, status.pose, status)
        confirmed = status.route_revision if status.route_session == context.session else 0
        if confirmed > member.confirmed or confirmed >= member.revision:
            member.in_touch_at = context.now
        if member.confirmed < member.revision <= confirmed and status.pose and not member.stops:
            self._note_standstill(member)
        member.confirmed = confirmed

    def update_presence(self, member: Member) -> bool:
        """Judge the robot again, and return whether its presence has changed."""
        context, before = self._context, member.presence
        member.presence, member.absence = member.judge(context.now, context.settings.robot_timeout)
        if member.presence is before:
            return False
        if member.presence is Presence.PRESENT:
            verb = "has joined" if before is Presence.WAITING else "is back"
            context.alerts.log(f"robot {member.name} {verb}")
        elif member.presence is Presence.LOST:
            context.alerts.log(f"robot {member.name} is lost: {member.absence}", "warning")
        elif member.presence is Presence.LEFT:
            context.alerts.log(f"robot {member.name} has left: {member.absence}", "warning")
        return True

    def sample(self) -> None:
        """See how each robot is getting on. Doing so seldom keeps jitter from adding up."""
        context = self._context
        seconds = context.now.elapsed - self._sampled_at
        if seconds < _SAMPLE_SECONDS:
            return
        self._sampled_at = context.now.elapsed
        present = self.present()
        self.norm = norm_of(member.pace for member in present)
        for member in present:
            metres = self._advance(member)
            if self._should_drive(member):
                share = metres / (seconds * member.speed(context.settings))
                member.pace.note_driving(seconds, share, self.norm)
            elif not member.next_task:
                member.pace.note_idling(seconds, self.norm)
            is_late = member.is_working or member.pace.slowdown(self.norm) < 1
            self.stirred |= metres > 0 or is_late
            if self._needs_a_new_route(member):
                member.stranded = False
                context.replan()

    def awaited(self) -> Iterator[Member]:
        """Yield the robots that are expected and have not shown up."""
        for member in self.members.values():
            if member.presence is Presence.WAITING and (member.listed or member.stops):
                yield member

    def _advance(self, member: Member) -> float:
        member.sampled_place = member.sampled_place or member.place
        metres = member.distance_to(member.sampled_place)
        if metres < LEAST_MOVE:
            return 0.0
        member.sampled_place = member.place
        if member.profile.range is not None:
            self._context.store.put_member(member)
        return metres

    def _note_standstill(self, member: Member) -> None:
        """Take in that a follower has confirmed an empty route, and so stands."""
        context, origin = self._context, member.set_off_from
        member.was_sent_off = member.has_set_off
        # It may have driven on by its old route, and so be away from its end after all.
        has_end = origin and member.as_robot(origin, context.settings).end_pose
        if has_end and member.distance_to(origin) > context.settings.arrival_radius:
            context.replan()

    def _needs_a_new_route(self, member: Member) -> bool:
        """Whether it can drive after all, or can no longer reach its next stop."""
        if member.stranded and member.place:
            return self._context.metric.can_leave(member.place.position)
        is_under_way = bool(member.stops) and not member.is_working
        return is_under_way and member.distance_to(member.stops[0].pose) > member.drivable_metres

    def _make_room_for(self, name: str) -> None:
        """Forget the robot that has been gone longest, of those that nothing is waiting for."""
        context = self._context
        gone = [
            member
            for member in self.members.values()
            if not (member.listed or member.stops or member.withdrawn)
            if member.presence is not Presence.PRESENT
            if not (member.status or member.place)
            or context.now.surely_after(member.heard_at, context.settings.robot_timeout)
        ]
        if not gone:
            raise InputError(f"robot {name!r} cannot join: the limit is {MAX_ROBOTS:,} robots")
        forgotten = min(gone, key=lambda member: member.heard_at).name
        del self.members[forgotten]
        context.store.remove_member(forgotten)
        context.alerts.clear(f"name {forgotten}")
        context.alerts.log(f"robot {forgotten}, long gone, is forgotten to make room for {name}")

    def _should_drive(self, member: Member) -> bool:
        context = self._context
        at_work = (
            member.is_working if member.follows_route else context.now.elapsed < member.work_ends
        )
        return bool(member.next_task) and not (at_work or context.ledger.paused)


def _is_news(before: RobotProfile, status: RobotState) -> bool:
    """Whether the robot has changed in a way that driving its route does not explain."""
    after = status.profile
    if (before.capabilities, before.end) != (after.capabilities, after.end):
        return True
    if before.capacity != after.capacity and not (status.reports and _fell(before, after)):
        return True
    return _leapt(before.speed, after.speed, 0.0) or _leapt(
        before.range, after.range, _RANGE_LEAP_METRES
    )


def _fell(before: RobotProfile, after: RobotProfile) -> bool:
    return (after.capacity or 0.0) < (before.capacity or 0.0) < math.inf


def _leapt(before: float | None, after: float | None, slack: float) -> bool:
    if before is None or after is None:
        return before != after
    return not math.isclose(before, after, rel_tol=_RANGE_LEAP_SHARE, abs_tol=slack)
