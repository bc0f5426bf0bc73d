"""The site's rules: Zone.msg, and SiteStatus.msg, which is only ever sent."""

from collections.abc import Iterable, Sequence

from std_msgs.msg import Header

from cmrta_ros import msg
from cmrta_ros.maps import MapMetric
from cmrta_ros.mission import MissionView
from cmrta_ros.model import Lane, SiteRules, Zone
from cmrta_ros.nodes.common.conversions.extras import check_no_extras
from cmrta_ros.nodes.common.conversions.geometry import points_to_message


def zone_to_message(zone: Zone) -> msg.Zone:
    return msg.Zone(
        id=zone.id,
        kind=zone.kind,
        polygon=points_to_message(zone.polygon),
        heading=zone.heading or 0.0,
    )


def zone_from_message(message: msg.Zone) -> Zone:
    check_no_extras(message.extras, f"zone {message.id!r}")
    # A heading on another kind is a mistake, which the zone names.
    heading = message.heading if message.kind == msg.Zone.ONE_WAY else message.heading or None
    return Zone(message.id, message.kind, [(p.x, p.y) for p in message.polygon], heading=heading)


def site_status_to_message(mission: MissionView, header: Header) -> msg.SiteStatus:
    rules = mission.metric.rules if isinstance(mission.metric, MapMetric) else SiteRules()
    return msg.SiteStatus(
        header=header,
        session=mission.session,
        zones=[zone_to_message(zone) for zone in mission.zones],
        lanes=list(_lanes_to_message(rules.lanes)),
        lanes_only=rules.lanes_only,
        parking_places=points_to_message(mission.parking_places),
        closures=[
            msg.Closure(points=points_to_message(points), radius=float(radius), cause=cause)
            for points, radius, cause in mission.closures
        ],
    )


def _lanes_to_message(lanes: Sequence[Lane]) -> Iterable[msg.Lane]:
    """Yield one message for each lane, or for each pair that are the reverse of each other."""
    edges = dict.fromkeys((lane.start, lane.end) for lane in lanes)
    for edge in edges:
        if (one_way := edge[::-1] not in edges) or edge[0] < edge[1]:
            start, end = points_to_message(edge)
            yield msg.Lane(start=start, end=end, one_way=one_way)
