"""The one row of the mission itself."""

import json
from dataclasses import dataclass, field

from cmrta_ros.mission.storage.format.fields import Fields, check_all_read
from cmrta_ros.mission.tasks import TaskCounters
from cmrta_ros.mission.zones import LiveZones
from cmrta_ros.model import Zone


@dataclass(frozen=True, kw_only=True)
class MissionRow:
    """What is stored once for a mission.

    Attributes:
        clock: Its own time, in seconds.
        started_at: When it began, on the node's clock, or None if that is not known.
    """

    clock: float = 0.0
    started_at: float | None = None
    plan_number: int = 0
    paused: bool = False
    counters: TaskCounters
    zones: LiveZones = field(default_factory=LiveZones)


def encode_mission(row: MissionRow) -> str:
    return json.dumps(
        {
            "clock": row.clock,
            "started_at": row.started_at,
            "plan": row.plan_number,
            "paused": row.paused,
            "rounds": row.counters.occurrences,
            "targets": row.counters.targets,
            "closings": row.counters.closings,
            "done": row.counters.done,
            "failed": row.counters.failed,
            "cancelled": row.counters.cancelled,
            **_encode_zones(row.zones),
        }
    )


def decode_mission(text: str) -> MissionRow:
    fields = json.loads(text)
    row = MissionRow(
        clock=fields.pop("clock"),
        started_at=fields.pop("started_at", None),
        plan_number=fields.pop("plan"),
        paused=fields.pop("paused"),
        counters=TaskCounters(
            occurrences=fields.pop("rounds"),
            targets=fields.pop("targets"),
            closings=fields.pop("closings"),
            done=fields.pop("done"),
            failed=fields.pop("failed"),
            cancelled=fields.pop("cancelled"),
        ),
        zones=LiveZones(
            tuple(map(_decode_zone, fields.pop("zones", ()))),
            tuple(fields.pop("disabled_zones", ())),
        ),
    )
    check_all_read(fields)
    return row


def _encode_zones(live: LiveZones) -> Fields:
    zones = [
        {"id": zone.id, "kind": zone.kind, "polygon": zone.polygon, "heading": zone.heading}
        for zone in live.zones
    ]
    stated = {"zones": zones, "disabled_zones": live.disabled}
    return {key: value for key, value in stated.items() if value}


def _decode_zone(fields: Fields) -> Zone:
    zone = Zone(fields.pop("id"), fields.pop("kind"), fields.pop("polygon"), fields.pop("heading"))
    check_all_read(fields)
    return zone
