"""The records of tasks, robots, stations or places, from the items of a YAML or JSON document."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from cmrta_ros.files import records
from cmrta_ros.files.diagnostics import Location, errors_at, quote
from cmrta_ros.files.documents.element import Element
from cmrta_ros.files.documents.flatten import flatten
from cmrta_ros.files.fields import DROPOFF, DROPOFF_FIELDS, END_FIELDS, RECORD_FIELDS, kind_of
from cmrta_ros.files.labels import (
    ENCLOSING_KEY,
    NOT_METRES,
    Column,
    Layout,
    is_geographic,
    match_labels,
)
from cmrta_ros.files.poses import UnitlessAngle, normalise_poses
from cmrta_ros.files.records import Record
from cmrta_ros.files.unused_labels import UnusedLabel, is_message_field, report_unused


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
        kind: "task", "robot", "station" or "place".
        is_strict: Refuse unknown keys, as in a problem file. Another program's file has keys of
            its own, which are only reported.
        angle_unit: The radians in one unit of a yaw, if the document states that.
    """

    def __init__(
        self,
        kind: str,
        *,
        is_strict: bool,
        angle_unit: float | None = None,
    ) -> None:
        self._kind = kind
        self._fields = tuple(
            f for f in RECORD_FIELDS[kind] if is_strict or kind_of(f) != "reference"
        )
        if is_strict and kind == "task":
            self._fields += ("dropoff",)
        self._is_strict = is_strict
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
        for axis in () if "place" in fields else ("x", "y"):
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
            is_expected = preferred or is_message_field(label)
            if is_typo or (self._is_strict and not is_expected):
                if is_geographic(label):
                    raise element.error(NOT_METRES)
                known = [f for f in self._fields if f not in (*END_FIELDS, *DROPOFF_FIELDS)]
                if label.startswith("dropoff.") and "dropoff" in self._fields:
                    if key in self._fields and DROPOFF + key not in self._fields:
                        raise element.error(f"{key} belongs to the task, and not to its dropoff")
                    what, known = "this dropoff", [f.removeprefix(DROPOFF) for f in DROPOFF_FIELDS]
                elif label.startswith("dropoff."):
                    key = "dropoff"
                raise element.unknown_key(key, what, [*known, "position", "orientation"])
            if label not in self._unused:
                self._unused[label] = UnusedLabel(label, element.location, preferred)
            if isinstance(element.value, str):
                self._unused[label].values.append(element.value)

    def _value(self, field: str, column: Column, label: str, element: Element) -> object:
        kind = kind_of(field)
        if kind == "list":
            if isinstance(element.value, str):
                return records.split_list(element.value)
            return [word.text(f"each of {label}") for word in element.items(label)]
        if kind in ("name", "reference", "text"):
            return element.text(label)
        if kind == "flag":
            return element.flag(label)
        if kind != "number":
            return element.seconds(label, column.scale)
        number = column.convert(field, element.number(label))
        if self._angle_unit and isinstance(number, UnitlessAngle):
            return number * self._angle_unit
        return number
