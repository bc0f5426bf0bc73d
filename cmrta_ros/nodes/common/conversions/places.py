"""Place.msg and Station.msg, and the `place` that a message may give instead of a position."""

from collections.abc import Mapping, Sequence
from typing import Any

from cmrta_ros import msg
from cmrta_ros.files.diagnostics import join_capped
from cmrta_ros.model import InputError, Pose, Station, checks
from cmrta_ros.nodes.common.conversions.extras import check_no_extras
from cmrta_ros.nodes.common.conversions.geometry import goal_fields, goal_from_message

Places = Mapping[str, Pose]


def find_place(name: str, places: Places, what: str) -> Pose:
    """Return the pose of a place. An error begins with `what`, and names the places there are."""
    if name not in places:
        known = f"there are {join_capped([*places])}" if places else "problem_file has no places"
        raise InputError(f"{what}: the place {name!r} is not known ({known})")
    return places[name]


def resolve_goal(goal: Pose, place: str, places: Places, what: str) -> Pose:
    """Return `goal`, or the pose of `place` if that is given. A heading of `goal` outranks its."""
    if not place:
        return goal
    if goal.x or goal.y:
        raise InputError(f"{what}: give either a place or a position, not both")
    found = find_place(place, places, what)
    return found if goal.yaw is None else Pose(found.x, found.y, goal.yaw)


def location_from_message(message: Any, places: Places, what: str) -> Pose:
    """Return where any message with `pose`, `use_heading` and `place` has a robot stand."""
    goal = goal_from_message(message.pose, what, use_heading=message.use_heading)
    return resolve_goal(goal, message.place, places, what)


def places_to_message(places: Places) -> list[msg.Place]:
    return [msg.Place(name=name, **goal_fields(pose)) for name, pose in places.items()]


def places_from_message(messages: Sequence[msg.Place]) -> dict[str, Pose]:
    checks.unique((place.name for place in messages), "the name of a place")
    places = {}
    for place in messages:
        what = f"place {checks.text(place.name, 'the name of a place')!r}"
        check_no_extras(place.extras, what)
        places[place.name] = goal_from_message(place.pose, what, use_heading=place.use_heading)
    return places


def station_to_message(station: Station) -> msg.Station:
    return msg.Station(
        id=station.id,
        kind=station.kind,
        **goal_fields(Pose(station.x, station.y, station.yaw)),
        service_time=station.service_time,
        slots=station.slots,
    )


def station_from_message(message: msg.Station, places: Places) -> Station:
    what = f"station {message.id!r}"
    check_no_extras(message.extras, what)
    pose = location_from_message(message, places, what)
    return Station(
        message.id,
        pose.x,
        pose.y,
        yaw=pose.yaw,
        kind=message.kind,
        service_time=message.service_time,
        slots=message.slots,
    )
