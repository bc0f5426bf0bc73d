"""What follows from a robot's poses: the range that it has used, and where its home is."""

import math
from collections.abc import Collection, Iterator

from cmrta_ros.following.odometer import DEADBAND, JUMP_MARGIN, Odometer
from cmrta_ros.following.polyline import Polyline
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.legs import leg_between
from cmrta_ros.mission.member import Jump, Member
from cmrta_ros.model import Point, Pose
from cmrta_ros.protocol import RobotState

# A robot may be faster than it is said to be, and its poses may be held up and come together.
_SPEED_MARGIN = 1.5
_DELAY_SECONDS = 3.0
# A pose that comes back later than this has jumped anew.
_JUMP_MEMORY_SECONDS = 60.0
# Metres. This near to a leg, a robot is taken to have come along it.
_ON_ROUTE = 1.0


def take_place(context: Context, member: Member, place: Pose, status: RobotState | None) -> None:
    """Count a robot's move to `place`, which is about to replace `member.place`."""
    before = member.odometer.position or place.position
    metres, is_jump = _driven(context, member, place.position, status)
    member.reading = status.odometer if status else None
    metres = 0.0 if member.profile.range is None else metres
    member.driven += metres
    if is_jump:
        # An odometer's own metres are real, whereas those taken from a wrong pose are not.
        doubtful = 0.0 if member.reading else metres
        shift = (place.x - before[0], place.y - before[1])
        jump = Jump(shift, context.now.elapsed, member.first_seen, doubtful)
        last, member.last_jump = member.last_jump, jump
        if last and _reverses(jump, last):
            # The home, the range or a plan may have been taken from the wrong pose.
            member.first_seen, member.last_jump = last.home, jump._replace(metres=0.0)
            member.driven = max(0.0, member.driven - last.metres - jump.metres)
            context.store.put_member(member)
            context.replan()
            return
    if not member.has_set_off:
        is_correction = is_jump or (not member.reading and _is_off_course(member, before, place))
        _follow_home(context, member, place, is_correction=is_correction)


def _reverses(jump: Jump, last: Jump) -> bool:
    (x, y), (last_x, last_y) = jump.shift, last.shift
    is_recent = jump.at - last.at <= _JUMP_MEMORY_SECONDS
    return is_recent and math.hypot(x + last_x, y + last_y) < math.hypot(last_x, last_y) / 2


def _driven(
    context: Context, member: Member, place: Point, status: RobotState | None
) -> tuple[float, bool]:
    """Return the metres driven since the last pose, and whether the pose has jumped."""
    odometer, last = member.odometer, member.reading
    reading = status.odometer if status else None
    if odometer.position is None:
        member.odometer = Odometer(place)
        return 0.0, False
    if reading and last and reading.session == last.session:
        metres = max(0.0, reading.metres - last.metres)
        member.odometer = Odometer(place)
        return metres, math.dist(odometer.position, place) > metres + DEADBAND + JUMP_MARGIN
    silence = context.now.elapsed - member.located_at.elapsed if member.place else math.inf
    if member.stops and member.profile.range is not None and (reading or silence > _DELAY_SECONDS):
        reported = {report.task_id for report in status.reports} if status else set()
        way, is_jump = _way_along_route(context, member, odometer.position, place, reported)
        odometer.restart_at(place, way)
    else:
        if member.stops and not context.ledger.paused:
            silence += _DELAY_SECONDS
        elif member.place and not member.keeps_talking:
            # A source that is silent while its robot is parked says nothing of the time to drive.
            silence = 0.0
        reach = _SPEED_MARGIN * member.speed(context.settings) * silence
        is_jump = odometer.update(place, max_distance=reach)
    metres, odometer.metres = odometer.metres, 0.0
    # A follower that has restarted may have driven some way before it was heard.
    return max(metres, reading.metres if reading and last else 0.0), is_jump


def _way_along_route(
    context: Context, member: Member, origin: Point, place: Point, reported: Collection[str]
) -> tuple[float, bool]:
    """Return the least metres from `origin` to `place` along the route, past `reported` tasks.

    Also return whether `place` is off that route. It may then be wrong, and the robot is taken to
    have come straight, but no further than the route is long.
    """
    visited = sum(stop.task_id in reported for stop in member.stops)
    metres = 0.0
    for number, leg in enumerate(_legs_from(context, member, origin)):
        mark, gap = leg.project(place)
        if number >= visited - 1 and gap <= _ON_ROUTE:
            beyond = leg.length + math.dist(leg.point_at(leg.length), place)
            return metres + (beyond if number < visited else mark), False
        metres += leg.length
    return min(math.dist(origin, place), metres), True


def _legs_from(context: Context, member: Member, origin: Point) -> Iterator[Polyline]:
    """Yield the legs of the route, for a robot at `origin`. A restored one has lost its end."""
    goals = [(stop.pose.position, stop.leg) for stop in member.stops]
    if member.restored and (end := member.as_robot(Pose(*origin), context.settings).end_pose):
        goals.append((end.position, ()))
    for number, (goal, planned) in enumerate(goals):
        leg = planned if number and planned else leg_between(context.metric, origin, goal)
        yield Polyline(leg or (origin, goal))
        origin = goal


def _is_off_course(member: Member, before: Point, place: Pose) -> bool:
    """Whether one step has taken the robot further from its first leg than driving it would."""
    if not member.stops or math.dist(before, place.position) <= _ON_ROUTE:
        return False
    first = member.stops[0]
    _, gap = Polyline(first.leg or (before, first.pose.position)).project(place.position)
    return gap > _ON_ROUTE


def _follow_home(context: Context, member: Member, place: Pose, *, is_correction: bool) -> None:
    """Move the home with the pose, or note that the robot has set off."""
    home = member.first_seen
    has_moved = home is None or math.dist(place.position, home.position) >= DEADBAND
    radius = context.settings.arrival_radius
    is_at_a_task = any(
        stop.job and math.dist(place.position, stop.pose.position) <= radius
        for stop in member.stops
    )
    if home and member.was_sent_off and (is_at_a_task or not is_correction):
        member.has_set_off = has_moved
    else:
        member.first_seen = place
        if has_moved and (member.stops or member.warning):
            context.replan()
    # Less may be noise, and is stored with the robot's first route.
    if has_moved:
        context.store.put_member(member)
