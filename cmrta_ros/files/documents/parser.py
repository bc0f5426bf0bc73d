"""Load YAML and JSON within limits, keeping each value's spelling and line."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

from cmrta_ros.files.diagnostics import Location, quote
from cmrta_ros.files.documents.element import Element
from cmrta_ros.files.limits import MAX_NESTING, MAX_ROWS, MAX_VALUES
from cmrta_ros.files.text import PathLike, read_text

_JSON_TOKEN = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|[\[\]{}\n]|[^\s,:\[\]{}"]+')
_JSON_OPENING = re.compile(r'[\s\[]*\{\s*"')
_YAML_NULLS = ("", "~", "null", "Null", "NULL")
_MERGE_KEY = "<<"
_FENCE = "the line is a Markdown fence; delete it"
_TOO_DEEP = f"lists and mappings are nested deeper than the limit of {MAX_NESTING}"
_TOO_MANY = f"the file holds more than the limit of {MAX_VALUES:,} values"


class _Event(NamedTuple):
    kind: Literal["scalar", "list", "mapping", "end", "alias"]
    line: int
    text: str | None = None
    anchor: str | None = None


def read_document(path: PathLike) -> Element:
    """Return the top value of a JSON or YAML file."""
    return only_document(parse_documents(read_text(Path(path)), Path(path)))


def only_document(documents: Sequence[Element]) -> Element:
    """Return the one document, or raise InputError if there are more."""
    if len(documents) > 1:
        raise documents[1].error("a second document starts here; a file may hold only one")
    return documents[0]


def parse_documents(text: str, path: Path) -> list[Element]:
    """Return the top value of each document that is not empty. There is at least one."""
    suffix = path.suffix.lower()
    is_json = suffix == ".json" or (suffix not in (".yaml", ".yml") and _JSON_OPENING.match(text))
    events = _json_events if is_json else _yaml_events
    builder = _Builder(path)
    if text.strip():
        for event in events(text, path):
            builder.add_event(event)
    if not builder.documents:
        raise Location(path).error("the file is empty")
    return builder.documents


@dataclass(slots=True)
class _OpenCollection:
    """A list or a mapping whose end has not been read yet."""

    element: Element
    anchor: str | None
    values_before: int
    key: Element | None = None


class _Builder:
    """Builds elements from events, so that a limit stops the reading as soon as it is passed."""

    def __init__(self, path: Path) -> None:
        self.documents: list[Element] = []
        self._path = path
        self._open: list[_OpenCollection] = []
        self._anchors: dict[str | None, tuple[Element, int]] = {}
        self._values = 0

    def add_event(self, event: _Event) -> None:
        element = Element(event.text, self._path, event.line)
        if event.kind == "scalar":
            self._add(element, event.anchor, size=1)
        elif event.kind == "alias":
            if event.anchor not in self._anchors:
                raise element.error(f"the alias *{event.anchor} names no finished anchor above it")
            original, size = self._anchors[event.anchor]
            element.value = original.value
            self._add(element, None, size)
        elif event.kind == "end":
            closed = self._open.pop()
            size, self._values = self._values - closed.values_before + 1, closed.values_before
            _merge(closed.element)
            self._add(closed.element, closed.anchor, size)
        elif len(self._open) == MAX_NESTING:
            raise element.error(_TOO_DEEP)
        else:
            element.value = [] if event.kind == "list" else {}
            self._open.append(_OpenCollection(element, event.anchor, self._values))

    def _add(self, element: Element, anchor: str | None, size: int) -> None:
        """Add a finished element to its parent. `size` counts its values, aliases expanded."""
        if anchor:
            self._anchors[anchor] = (element, size)
        if not self._open:
            self._values += size
            self._finish(element)
            return
        parent = self._open[-1]
        siblings = parent.element.value
        if isinstance(siblings, list):
            siblings.append(element)
        elif parent.key is None:
            parent.key = element
            return
        elif isinstance(siblings, dict):
            _set(siblings, parent.key, element)
            parent.key = None
        self._values += size
        if self._values > MAX_VALUES:
            raise element.error(f"{_TOO_MANY}, counting all that its aliases stand for")
        if len(siblings or ()) > MAX_ROWS:
            raise parent.element.error(f"this has more entries than the limit of {MAX_ROWS - 1:,}")

    def _finish(self, document: Element) -> None:
        if document.value is None:
            return
        if len(self.documents) == MAX_ROWS:
            raise document.error(f"there are more documents than the limit of {MAX_ROWS - 1:,}")
        self.documents.append(document)


def _set(mapping: dict[str, Element], key: Element, element: Element) -> None:
    name = key.text("a key")
    if name in mapping:
        raise key.error(f"the key {quote(name)} is repeated from line {mapping[name].line}")
    element.line = key.line
    mapping[name] = element


def _merge(element: Element) -> None:
    """Apply YAML's `<<` key: a mapping's own keys win, then those of its earlier sources."""
    if isinstance(element.value, dict) and (merged := element.value.pop(_MERGE_KEY, None)):
        for source in merged.value if isinstance(merged.value, list) else [merged]:
            element.value = source.fields(f"what {_MERGE_KEY} merges") | element.value


def _json_events(text: str, path: Path) -> Iterator[_Event]:
    _check_json(text, path)
    line = 1
    for match in _JSON_TOKEN.finditer(text):
        token = match[0]
        if token == "\n":
            line += 1
        elif token[0] == '"':
            yield _Event("scalar", line, _json_string(token, path, line))
        elif token in "[{":
            yield _Event("list" if token == "[" else "mapping", line)
        elif token in "]}":
            yield _Event("end", line)
        else:
            yield _Event("scalar", line, None if token == "null" else token)


def _json_string(token: str, path: Path, line: int) -> str:
    if "\\" not in token:
        return token[1:-1]
    text: str = json.loads(token)
    if re.search("[\ud800-\udfff]", text):
        raise Location(path, line).error(f"{quote(token)} holds half of a Unicode character")
    return text


@contextmanager
def json_errors_in(path: Path) -> Iterator[None]:
    """Turn an error of the standard JSON parser into an InputError that names the line."""
    try:
        yield
    except json.JSONDecodeError as error:
        is_fence = error.doc.startswith("```", error.pos)
        cause = _FENCE if is_fence else error.msg.removesuffix(" at")
        raise Location(path, error.lineno).error(
            f"not valid JSON at column {error.colno}: {cause}"
        ) from None
    except ValueError:
        raise Location(path).error("a whole number has thousands of digits") from None
    except RecursionError:
        raise Location(path).error(_TOO_DEEP) from None


def _check_json(text: str, path: Path) -> None:
    """Let the standard parser judge the syntax. It cannot give the lines of values."""
    if text.count(",") > MAX_VALUES:
        raise Location(path).error(_TOO_MANY)
    with json_errors_in(path):
        json.loads(text, parse_int=len, parse_float=len, object_pairs_hook=len)


def _yaml_events(text: str, path: Path) -> Iterator[_Event]:
    import yaml  # Only files that need it pay for the import.

    try:
        for event in yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)):
            line = event.start_mark.line + 1 if event.start_mark else 1
            if isinstance(event, yaml.ScalarEvent):
                is_null = not event.style and event.value in _YAML_NULLS
                yield _Event("scalar", line, None if is_null else event.value, event.anchor)
            elif isinstance(event, yaml.CollectionStartEvent):
                is_list = isinstance(event, yaml.SequenceStartEvent)
                yield _Event("list" if is_list else "mapping", line, anchor=event.anchor)
            elif isinstance(event, yaml.CollectionEndEvent):
                yield _Event("end", line)
            elif isinstance(event, yaml.AliasEvent):
                yield _Event("alias", line, anchor=event.anchor)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        cause = error.problem or ""
        if "nesting depth" in cause:
            raise Location(path, line).error(_TOO_DEEP) from None
        if re.match(rf"(?:.*\n){{{line - 1}}} *\t", text):
            cause = "the line is indented with a tab; use spaces"
        elif re.match(rf"(?:.*\n){{{line - 1}}}```", text):
            cause = _FENCE
        elif re.match(rf"(?:.*\n){{{max(line - 2, 0)},{line - 1}}}.*\xa0", text):
            cause = f"{cause}; this line or the one above has a no-break space, which is no space"
        elif error.context_mark and error.context_mark.line + 1 != line:
            cause = f"{cause}, {error.context} from line {error.context_mark.line + 1}"
        raise Location(path, line).error(f"not valid YAML: {cause}") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, max(text.find(chr(error.character)), 0)) + 1
        raise Location(path, line).error(f"not valid YAML: {error.reason}") from None
