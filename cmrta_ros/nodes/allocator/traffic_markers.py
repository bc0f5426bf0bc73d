"""The site's rules and coordinated traffic, as RViz draws them."""

import math
from collections.abc import Iterator
from itertools import pairwise

from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker

from cmrta_ros import msg
from cmrta_ros.mission import MissionView
from cmrta_ros.nodes.allocator.marker_shapes import arrow_lines, colour_of_robot, label, marker
from cmrta_ros.nodes.common.conversions.fleet_status import blocked_by, corners

_ZONE_COLOURS = {
    msg.Zone.KEEPOUT: ColorRGBA(r=0.85, g=0.15, b=0.0, a=1.0),
    msg.Zone.ONE_WAY: ColorRGBA(r=0.0, g=0.45, b=0.7, a=1.0),
    msg.Zone.EXCLUSIVE: ColorRGBA(r=0.95, g=0.6, b=0.1, a=1.0),
}
_LANE = ColorRGBA(r=0.45, g=0.45, b=0.55, a=1.0)
_PARKING = ColorRGBA(r=0.0, g=0.65, b=0.4, a=0.35)
_CLOSURE = ColorRGBA(r=0.85, g=0.15, b=0.0, a=0.3)
_WAIT = ColorRGBA(r=1.0, g=0.1, b=0.1, a=1.0)
# Metres above the floor: the site lies under the routes, and the waits over the robots.
_SITE_HEIGHT = 0.01
_GRANT_HEIGHT = 0.04
_WAIT_HEIGHT = 0.25


def site_markers(site: msg.SiteStatus) -> list[Marker]:
    """Return the zones, lanes, parking places and closures."""
    # Without a stamp, as they are used again long after, when RViz has no transform for that time.
    header = Header(frame_id=site.header.frame_id)
    markers = [m for number, zone in enumerate(site.zones) for m in _zone(zone, number, header)]
    if lanes := [point for lane in site.lanes for point in _lane_lines(lane)]:
        markers.append(marker(header, Marker.LINE_LIST, "lanes", 0.03, color=_LANE, points=lanes))
    if places := site.parking_places:
        parking = marker(header, Marker.CUBE_LIST, "parking", 0.3, color=_PARKING, points=places)
        parking.scale.z = _SITE_HEIGHT
        markers.append(parking)
    for number, closure in enumerate(site.closures):
        style = {"id": number, "color": _CLOSURE, "points": closure.points}
        discs = marker(header, Marker.SPHERE_LIST, "closures", 2 * closure.radius, **style)
        discs.scale.z = _SITE_HEIGHT
        markers.append(discs)
    return markers


def traffic_markers(mission: MissionView, header: Header) -> list[Marker]:
    """Return the granted stretches, and an arrow from each robot to those that it waits for.

    Where there is nothing to draw, the marker deletes what was drawn before.
    """
    stretches, colours, waits = [], [], []
    for number, robot in enumerate(mission.robots.values()):
        path = corners(robot.traffic.granted) if robot.traffic else []
        ends = [Point(x=x, y=y, z=_GRANT_HEIGHT) for line in pairwise(path) for x, y in line]
        stretches += ends
        colours += [colour_of_robot(number)] * len(ends)
        for other in filter(None, map(mission.robots.get, blocked_by(robot, mission))):
            if robot.pose and other.pose:
                waits += arrow_lines(robot.pose.position, other.pose.position, height=_WAIT_HEIGHT)
    style = {"color": ColorRGBA(a=1.0), "colors": colours}
    markers = [
        marker(header, Marker.LINE_LIST, "traffic/granted", 0.2, points=stretches, **style),
        marker(header, Marker.LINE_LIST, "traffic/waits", 0.05, points=waits, color=_WAIT),
    ]
    for each in markers:
        each.action = Marker.ADD if each.points else Marker.DELETE
    return markers


def _zone(zone: msg.Zone, number: int, header: Header) -> Iterator[Marker]:
    """Yield the outline, with an arrow if it is one-way, and a label with the id and the kind."""
    ring = [Point(x=p.x, y=p.y, z=_SITE_HEIGHT) for p in (*zone.polygon, zone.polygon[0])]
    lines = [point for side in pairwise(ring) for point in side]
    x = math.fsum(corner.x for corner in zone.polygon) / len(zone.polygon)
    y = math.fsum(corner.y for corner in zone.polygon) / len(zone.polygon)
    if zone.kind == msg.Zone.ONE_WAY:
        dx, dy = math.cos(zone.heading) / 2, math.sin(zone.heading) / 2
        lines += arrow_lines((x - dx, y - dy), (x + dx, y + dy), height=_SITE_HEIGHT)
    style = {"id": number, "color": _ZONE_COLOURS[zone.kind]}
    yield marker(header, Marker.LINE_LIST, "zones", 0.05, points=lines, **style)
    yield label(header, "zone labels", (x, y), text=f"{zone.id}\n{zone.kind}", **style)


def _lane_lines(lane: msg.Lane) -> list[Point]:
    arrow = arrow_lines((lane.start.x, lane.start.y), (lane.end.x, lane.end.y), height=_SITE_HEIGHT)
    return arrow if lane.one_way else arrow[:2]
