"""The records of tasks, robots or places, from the items of a YAML or JSON document."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from cmrta_ros.files import records
from cmrta_ros.files.diagnostics import Location, errors_at, quote, suggestion
from cmrta_ros.files.documents.element import Element
from cmrta_ros.files.documents.flatten import flatten
from cmrta_ros.files.fields import (
    END_FIELDS,
    LIST_FIELDS,
    POSE_FIELDS,
    ROBOT_FIELDS,
    TASK_FIELDS,
    TEXT_FIELDS,
)
from cmrta_ros.files.labels import (
    ENCLOSING_KEY,
    NOT_METRES,
    Column,
    Layout,
    is_geographic,
    match_labels,
)
from cmrta_ros.files.poses import END, UnitlessAngle, normalise_poses
from cmrta_ros.files.records import Record
from cmrta_ros.files.unused_labels import UnusedLabel, is_message_field, report_unused
from cmrta_ros.model import Pose

_FIELDS = {
    "task": (*TASK_FIELDS, "place"),
    "robot": (*ROBOT_FIELDS, *END_FIELDS, "place", "end_place"),
    "place": ("id", *POSE_FIELDS),
}
_TEXT_FIELDS = (*TEXT_FIELDS, "frame_id", "place", "end_place")


class Item(NamedTuple):
    """What a document says of one record, and the key that this stands under, if any."""

    element: Element
    name: str | None = None


def list_items(listed: Element, what: str) -> list[Item]:
    """Return the items of a list, or of a mapping from names."""
    if isinstance(listed.value, dict) and not {"x", "y"} <= listed.value.keys():
        return [Item(element, name) for name, element in listed.value.items()]
    return [Item(element) for element in listed.items(what)]


class RecordReader:
    """Reads one collection of records.

    Args:
        kind: "task", "robot" or "place".
        is_strict: Refuse unknown keys, as in a problem file. Another program's file has keys of
            its own, which are only reported.
        places: The poses that `location:` can name.
        angle_unit: The radians in one unit of a yaw, if the document states that.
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
        self._unused: dict[str, UnusedLabel] = {}
        self._assumptions: dict[str, Location] = {}
        self._names_may_repeat = False

    def read(self, items: Iterable[Item]) -> list[Record]:
        """Return a record for each item, and report the keys that are not read."""
        found = [(item.element.location, self._record(item)) for item in items]
        report_unused(self._unused.values(), self._fields, self._given, "key")
        for assumption, location in self._assumptions.items():
            location.warn(assumption)
        if self._names_may_repeat:
            records.deduplicate_ids(found)
        return normalise_poses(found)

    def _record(self, item: Item) -> dict[str, Any]:
        """Return the fields of one item."""
        what = f"this {self._kind}" if item.name is None else quote(item.name)
        flat = flatten(item.element, item.name, self._fields, what)
        if item.name is not None:
            flat.values[ENCLOSING_KEY] = replace(item.element, value=item.name)
        for assumption in flat.assumptions:
            self._assumptions.setdefault(assumption, item.element.location)
        labels, elements = tuple(flat.values), list(flat.values.values())
        with errors_at(item.element.location):
            layout = match_labels(labels, self._fields, "keys")
        self._note_unused(layout, labels, elements, what)
        fields: dict[str, Any] = {
            f"{prefix}order": order
            for prefix, order in flat.quaternion_orders.items()
            if f"{prefix}qw" in layout.columns
        }
        for field, column in layout.columns.items():
            label, element = labels[column.index], elements[column.index]
            if self._is_strict and label != field and label == field.replace("_", ""):
                raise element.unknown_key(label, what, self._fields)
            if element.value is not None:
                fields[field] = self._value(field, column, label, element)
        self._given.update(fields)
        self._names_may_repeat |= "id" in fields and layout.columns["id"].is_alias
        for prefix in ("", END):
            if f"{prefix}place" in fields:
                self._resolve_place(fields, prefix, item.element)
        for axis in ("x", "y"):
            if axis not in fields:
                is_gps = any(map(is_geographic, labels))
                raise item.element.error(NOT_METRES if is_gps else f"{what} has no {axis}")
        return fields

    def _note_unused(
        self, layout: Layout, labels: Sequence[str], elements: Sequence[Element], what: str
    ) -> None:
        """Keep the keys that are not read for the report, or refuse them if they are errors."""
        for index, preferred in layout.unused.items():
            label, element = labels[index], elements[index]
            key = label.rpartition(".")[2]
            is_typo = element.value is None and (key.isdigit() or ":" in key)
            if is_typo or (self._is_strict and not preferred and not is_message_field(label)):
                if is_geographic(label):
                    raise element.error(NOT_METRES)
                known = (*self._fields, "position", "orientation")
                raise element.unknown_key(key, what, [f for f in known if not f.startswith(END)])
            if label not in self._unused:
                self._unused[label] = UnusedLabel(label, element.location, preferred)
            if isinstance(element.value, str):
                self._unused[label].values.append(element.value)

    def _value(self, field: str, column: Column, label: str, element: Element) -> object:
        if field in LIST_FIELDS:
            if isinstance(element.value, str):
                return records.split_list(element.value)
            return [word.text(f"each of {label}") for word in element.items(label)]
        if field in _TEXT_FIELDS:
            return element.text(label)
        number = column.convert(field, element.number(label))
        if self._angle_unit and isinstance(number, UnitlessAngle):
            return number * self._angle_unit
        return number

    def _resolve_place(self, fields: dict[str, Any], prefix: str, element: Element) -> None:
        """Replace the name of a place, in the field `prefix` + `place`, by its pose."""
        name = fields.pop(f"{prefix}place")
        if f"{prefix}x" in fields or f"{prefix}y" in fields:
            raise element.error("give either a place, or x and y, not both")
        if name not in self._places:
            advice = suggestion(name, list(self._places)) if self._places else "add it to 'places'"
            raise element.error(f"the place {quote(name)} is unknown; {advice}")
        pose = self._places[name]
        fields[f"{prefix}x"], fields[f"{prefix}y"] = pose.position
        fields.setdefault(f"{prefix}yaw", pose.yaw)
