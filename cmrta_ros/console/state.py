"""What the pages show, and what each of them has not been sent yet."""

import json
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

Section = Literal[
    "mission",
    "site",
    "problems",
    "robots",
    "stations",
    "routes",
    "paths",
    "visits",
    "activity",
    "tasks",
]
SECTIONS: tuple[Section, ...] = get_args(Section)
Json = dict[str, Any]

_encode = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode


@dataclass(eq=False)
class Reader:
    """One page's keys that are out of date. However slow it is, each key is in here once."""

    wake: Callable[[], object]
    unsent: dict[Section, set[str]] = field(default_factory=dict)


class State:
    """Sections of values by key. One thread writes, any may read, and no value is changed in place.

    A value is encoded as JSON once, however many pages are open.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._values: dict[Section, Json] = {section: {} for section in SECTIONS}
        self._encoded: dict[Section, dict[str, str]] = {section: {} for section in SECTIONS}
        self._readers: set[Reader] = set()

    def get(self, section: Section, key: str, default: Any = None) -> Any:
        return self._values[section].get(key, default)

    def section(self, section: Section) -> Json:
        """Return a copy of a section."""
        with self._lock:
            return dict(self._values[section])

    def update(self, section: Section, values: Mapping[str, Any]) -> None:
        """Set these keys, and remove those whose value is None."""
        present, encoded = self._values[section], self._encoded[section]
        changes = {
            key: _member(key, value) for key, value in values.items() if value != present.get(key)
        }
        if not changes:
            return
        with self._lock:
            for key, text in changes.items():
                if values[key] is None:
                    del present[key], encoded[key]
                else:
                    present[key], encoded[key] = values[key], text
            for reader in self._readers:
                if not reader.unsent:
                    reader.wake()
                reader.unsent.setdefault(section, set()).update(changes)

    def replace(self, section: Section, values: Mapping[str, Any]) -> None:
        """Set these keys, and remove all others."""
        self.update(section, {**dict.fromkeys(self._values[section]), **values})

    def whole(self) -> str:
        """Return every section, as a JSON object."""
        with self._lock:
            members = {section: list(texts.values()) for section, texts in self._encoded.items()}
        return _document(members)

    @contextmanager
    def reader(self, wake: Callable[[], object]) -> Iterator[Reader]:
        """Note changes for `delta`. The writer's thread calls `wake` at the first of each."""
        with self._lock:
            self._readers.add(reader := Reader(wake))
        try:
            yield reader
        finally:
            with self._lock:
                self._readers.remove(reader)

    def delta(self, reader: Reader) -> str:
        """Return as JSON the keys that changed since the last call, with null for those removed."""
        with self._lock:
            unsent, reader.unsent = reader.unsent, {}
            members = {
                section: [self._encoded[section].get(key) or _member(key, None) for key in keys]
                for section, keys in unsent.items()
            }
        return _document(members)


def _member(key: str, value: Any) -> str:
    return f"{_encode(key)}:{_encode(value)}"


def _document(members: Mapping[Section, list[str]]) -> str:
    sections = (f'"{section}":{{{",".join(texts)}}}' for section, texts in members.items())
    return f"{{{','.join(sections)}}}"
