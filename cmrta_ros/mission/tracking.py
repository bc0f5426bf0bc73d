"""What follows from a robot's poses: the range that it has used, and where its home is."""

import math
from collections.abc import Collection

from cmrta_ros.following.odometer import DEADBAND, JUMP_MARGIN, Odometer
from cmrta_ros.following.track import Track
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.legs import leg_between
from cmrta_ros.mission.member import Jump, Member
from cmrta_ros.mission.protocol import RobotStatus
from cmrta_ros.model import Point, Pose

# A robot may be faster than it is said to be, and its poses may be held up and come together.
_SPEED_MARGIN = 1.5
_DELAY_SECONDS = 3.0
# Metres. This near to a leg, a robot is taken to have come along it.
_ON_ROUTE = 1.0


def track(context: Context, member: Member, place: Pose, status: RobotStatus | None) -> None:
    """Take in a robot's new place, before it replaces `member.place`."""
    before = member.odometer.place
    metres, is_jump = _driven(context, member, place, status)
    member.reading = status.odometer if status else None
    if member.traits.range is not None:
        member.driven += metres
    if is_jump and before:
        jump, last = (
            Jump(place.x - before[0], place.y - before[1], member.first_seen),
            member.last_jump,
        )
        member.last_jump = jump
        if last and 2 * math.hypot(jump.x + last.x, jump.y + last.y) < math.hypot(last.x, last.y):
            _undo(context, member, last)
            return
    if not member.has_set_off:
        _follow_home(context, member, place, is_jump=is_jump)


def _undo(context: Context, member: Member, jump: Jump) -> None:
    """The pose is back, and the home or a plan may have been taken from the wrong one."""
    member.last_jump, member.first_seen = None, jump.home
    context.store.put_member(member)
    context.replan()


def _driven(
    context: Context, member: Member, place: Pose, status: RobotStatus | None
) -> tuple[float, bool]:
    """Return the metres driven since the last pose, and whether the pose has jumped."""
    odometer, last = member.odometer, member.reading
    reading = status.odometer if status else None
    if odometer.place is None:
        member.odometer = Odometer(place.position)
        return 0.0, False
    if reading and last and reading.session == last.session:
        metres = max(0.0, reading.metres - last.metres)
        is_jump = math.dist(odometer.place, place.position) > metres + DEADBAND + JUMP_MARGIN
        member.odometer = Odometer(place.position)
        return metres, is_jump
    is_jump = False
    silence = context.now.elapsed - member.located_at.elapsed
    was_unseen = member.place is None or reading or silence > _DELAY_SECONDS
    if was_unseen and member.stops and member.traits.range is not None:
        reported = {report.task_id for report in status.reports} if status else set()
        way = _way_along_route(context, member, odometer.place, place.position, reported)
        odometer.restart_at(place.position, way)
    else:
        # A source that is silent while its robot is parked says nothing of the time to drive.
        seconds = _DELAY_SECONDS + (silence if member.stops or member.keeps_talking else 0.0)
        reach = _SPEED_MARGIN * member.speed(context.settings) * seconds
        is_jump = odometer.update(place.position, reach=reach if member.place else math.inf)
    metres, odometer.metres = odometer.metres, 0.0
    # A follower that has restarted may have driven some way before it was heard.
    return max(metres, reading.metres if reading and last else 0.0), is_jump


def _way_along_route(
    context: Context, member: Member, origin: Point, place: Point, reported: Collection[str]
) -> float:
    """Return the least metres from `origin` to `place` along the route, past `reported` tasks."""
    goals = [stop.pose.position for stop in member.stops]
    if member.restored and (end := member.as_robot(Pose(*place), context.settings).end_pose):
        goals.append(end.position)
    visited = sum(stop.task in reported for stop in member.stops)
    direct, metres = math.dist(origin, place), 0.0
    for number, goal in enumerate(goals):
        leg = Track(leg_between(context.metric, origin, goal) or (origin, goal))
        mark, gap = leg.nearest(place)
        if number >= visited - 1 and gap <= _ON_ROUTE:
            return metres + (leg.length + math.dist(goal, place) if number < visited else mark)
        origin, metres = goal, metres + leg.length
    # Off its route, the pose may be wrong, and the robot has not driven more than all of it.
    return min(direct, metres)


def _follow_home(context: Context, member: Member, place: Pose, *, is_jump: bool) -> None:
    """Until the robot sets off, a change of its pose is a correction of where it began."""
    home = member.first_seen
    if home and member.was_sent_off:
        radius = context.settings.arrival_radius
        is_at_a_stop = any(_distance(place, s.pose) <= radius for s in member.stops if s.job)
        if is_at_a_stop or not is_jump:
            if _distance(place, home) >= DEADBAND:
                member.has_set_off = True
                context.store.put_member(member)
            return
    member.first_seen = place
    # Less may be noise, and is stored with the robot's first route.
    if home is None or _distance(place, home) >= DEADBAND:
        context.store.put_member(member)
        if member.stops or member.warning:
            context.replan()


def _distance(one: Pose, other: Pose) -> float:
    return math.dist(one.position, other.position)
