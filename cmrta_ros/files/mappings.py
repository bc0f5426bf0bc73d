"""The records of tasks, robots or places, from the items of a YAML or JSON document."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from cmrta_ros.files import records
from cmrta_ros.files.columns import (
    ENCLOSING_KEY,
    NOT_METRES,
    Column,
    Layout,
    is_geographic,
    layout_of,
)
from cmrta_ros.files.entry import Entry
from cmrta_ros.files.fields import (
    END_FIELDS,
    LIST_FIELDS,
    POSE_FIELDS,
    ROBOT_FIELDS,
    TASK_FIELDS,
    TEXT_FIELDS,
)
from cmrta_ros.files.flattening import flatten
from cmrta_ros.files.poses import END, BareAngle, normalise_poses
from cmrta_ros.files.records import Record, blamed_on
from cmrta_ros.files.text import Place, quote, suggestion
from cmrta_ros.files.unread import Unread, is_beside_a_pose, report_unread
from cmrta_ros.model import Pose

_FIELDS = {
    "task": (*TASK_FIELDS, "place"),
    "robot": (*ROBOT_FIELDS, *END_FIELDS, "place", "end_place"),
    "place": ("id", *POSE_FIELDS),
}
_TEXT_FIELDS = (*TEXT_FIELDS, "frame_id", "place", "end_place")


class Item(NamedTuple):
    """What a document says of one record, and the key that this stands under, if any."""

    entry: Entry
    name: str | None = None


def items_of(listed: Entry, what: str) -> list[Item]:
    """Return the items of a list, or of a mapping from names."""
    if isinstance(listed.value, dict) and not {"x", "y"} <= listed.value.keys():
        return [Item(entry, name) for name, entry in listed.value.items()]
    return [Item(entry) for entry in listed.items(what)]


class RecordReader:
    """Reads one collection of records.

    Args:
        kind: "task", "robot" or "place".
        is_strict: Refuse unknown keys, as in a problem file. Another program's file has keys of
            its own, which are only reported.
        places: The poses that `place:` can name.
        angle_unit: The radians in one unit of a heading, if the document states that.
    """

    def __init__(
        self,
        kind: str,
        *,
        is_strict: bool,
        places: Mapping[str, Pose] | None = None,
        angle_unit: float | None = None,
    ) -> None:
        self._kind = kind
        self._fields = tuple(f for f in _FIELDS[kind] if is_strict or not f.endswith("place"))
        self._is_strict = is_strict
        self._places = places or {}
        self._angle_unit = angle_unit
        self._given: set[str] = set()
        self._unread: dict[str, Unread] = {}
        self._assumed: dict[str, Place] = {}
        self._names_may_repeat = False

    def read(self, items: Iterable[Item]) -> list[Record]:
        found = [(item.entry.place, self._record(item)) for item in items]
        report_unread(self._unread.values(), self._fields, self._given, "key")
        for assumption, place in self._assumed.items():
            place.warn(assumption)
        if self._names_may_repeat:
            records.number_repeats(found)
        return normalise_poses(found)

    def _record(self, item: Item) -> dict[str, Any]:
        what = f"this {self._kind}" if item.name is None else quote(item.name)
        flat = flatten(item.entry, item.name, self._fields, what)
        if item.name is not None:
            flat.values[ENCLOSING_KEY] = replace(item.entry, value=item.name)
        for assumption in flat.assumed:
            self._assumed.setdefault(assumption, item.entry.place)
        labels, entries = tuple(flat.values), list(flat.values.values())
        with blamed_on(item.entry.place):
            layout = layout_of(labels, self._fields, "keys")
        self._note_unread(layout, labels, entries, what)
        fields: dict[str, Any] = {
            f"{prefix}order": order
            for prefix, order in flat.orders.items()
            if f"{prefix}qw" in layout.columns
        }
        for field, column in layout.columns.items():
            label, entry = labels[column.index], entries[column.index]
            if self._is_strict and label != field and label == field.replace("_", ""):
                raise entry.unknown_key(label, what, self._fields)
            if entry.value is not None:
                fields[field] = self._value(field, column, label, entry)
        self._given.update(fields)
        self._names_may_repeat |= "id" in fields and layout.columns["id"].is_alias
        for prefix in ("", END):
            if f"{prefix}place" in fields:
                self._put_at_place(fields, prefix, item.entry)
        for axis in ("x", "y"):
            if axis not in fields:
                is_gps = any(map(is_geographic, labels))
                raise item.entry.error(NOT_METRES if is_gps else f"{what} has no {axis}")
        return fields

    def _note_unread(
        self, layout: Layout, labels: Sequence[str], entries: Sequence[Entry], what: str
    ) -> None:
        for index, rival in layout.unread.items():
            label, entry = labels[index], entries[index]
            key = label.rpartition(".")[2]
            is_slip = entry.value is None and (key.isdigit() or ":" in key)
            if is_slip or (self._is_strict and not rival and not is_beside_a_pose(label)):
                if is_geographic(label):
                    raise entry.error(NOT_METRES)
                known = (*self._fields, "position", "orientation")
                raise entry.unknown_key(key, what, [f for f in known if not f.startswith(END)])
            if label not in self._unread:
                self._unread[label] = Unread(label, entry.place, rival)
            if isinstance(entry.value, str):
                self._unread[label].values.append(entry.value)

    def _value(self, field: str, column: Column, label: str, entry: Entry) -> object:
        if field in LIST_FIELDS:
            if isinstance(entry.value, str):
                return records.words_of(entry.value)
            return [word.text(f"each of {label}") for word in entry.items(label)]
        if field in _TEXT_FIELDS:
            return entry.text(label)
        number = column.convert(field, entry.number(label))
        if self._angle_unit and isinstance(number, BareAngle):
            return number * self._angle_unit
        return number

    def _put_at_place(self, fields: dict[str, Any], prefix: str, entry: Entry) -> None:
        name = fields.pop(f"{prefix}place")
        if f"{prefix}x" in fields or f"{prefix}y" in fields:
            raise entry.error("give either a place, or x and y, not both")
        if name not in self._places:
            advice = suggestion(name, list(self._places)) if self._places else "add it to 'places'"
            raise entry.error(f"the place {quote(name)} is unknown; {advice}")
        pose = self._places[name]
        fields[f"{prefix}x"], fields[f"{prefix}y"] = pose.position
        fields.setdefault(f"{prefix}yaw", pose.yaw)
