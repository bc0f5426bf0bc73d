"""The layout of a TSPLIB file: keywords, each with its value or its section of numbers."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from cmrta_ros.files.text import Place, likely, lines_of, quote
from cmrta_ros.model import InputError

_SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION")
_HEADINGS = ("TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT")
_UNUSED = ("NAME", "COMMENT", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE")
_KEYWORD_LINE = re.compile(r"^[^\S\n]*([A-Za-z]\w*)[^\S\n]*:?(.*)", re.M)
_SIGNATURE = re.compile(rf"^[^\S\n]*(?:{'|'.join(_SECTIONS)}|EDGE_WEIGHT_TYPE)\b", re.M | re.I)
_OTHER_PROBLEMS = ("CAPACITY", "DEMAND_SECTION", "DEPOT_SECTION", "FIXED_EDGES_SECTION")
_MAX_REMARKS = 1_000


@dataclass(frozen=True)
class Part:
    """A keyword's line, what follows it on that line, and the lines up to the next keyword."""

    place: Place
    value: str
    body: str

    def lines(self) -> Iterator[tuple[Place, list[str]]]:
        for number, line in enumerate(lines_of(self.body), start=self.place.line or 1):
            if words := line.partition("#")[0].split():
                yield Place(self.place.path, number), words


class Parts:
    """The headings and sections of a file, by keyword."""

    def __init__(self, text: str, path: Path) -> None:
        self._path = path
        self._parts: dict[str, Part] = {}
        for count, (keyword, part) in enumerate(_split(text, path)):
            if keyword in self._parts:
                first = self._parts[keyword].place.line
                raise part.place.error(f"{keyword} is repeated from line {first}")
            if count > _MAX_REMARKS:
                raise part.place.error(f"over {_MAX_REMARKS:,} lines are not data")
            if keyword in (*_HEADINGS, *_SECTIONS):
                self._parts[keyword] = part
            elif keyword not in _UNUSED:
                raise _unknown(keyword, part.place)
            if keyword not in _SECTIONS and (stray := next(part.lines(), None)):
                raise stray[0].error(f"these numbers are in none of: {', '.join(_SECTIONS)}")

    def get(self, keyword: str) -> Part | None:
        return self._parts.get(keyword)

    def require(self, keyword: str) -> Part:
        if keyword not in self._parts:
            raise Place(self._path).error(f"this TSPLIB file has no {keyword}")
        return self._parts[keyword]

    def choice(self, keyword: str, known: Collection[str]) -> str:
        part = self.require(keyword)
        word = "".join(part.value.upper().split()[:1])
        if word not in known:
            raise part.place.error(
                f"{keyword} {quote(word)} is not supported; use one of: {', '.join(known)}"
            )
        return word


def _unknown(keyword: str, place: Place) -> InputError:
    cause = f"the keyword {quote(keyword)} is not supported"
    if keyword in _OTHER_PROBLEMS:
        return place.error(f"{cause}; only plain TSP and ATSP files are read")
    meant = likely(keyword, (word.lower() for word in (*_HEADINGS, *_SECTIONS, *_UNUSED)))
    return place.error(f"{cause}; did you mean {meant.upper()}?" if meant else cause)


def is_tsplib(text: str) -> bool:
    return bool(_SIGNATURE.search(text[:100_000]))


def _split(text: str, path: Path) -> Iterator[tuple[str, Part]]:
    matches = _KEYWORD_LINE.finditer(text)
    match, line, counted = next(matches, None), 1, 0
    while match and match[1].upper() != "EOF":
        following = next(matches, None)
        line, counted = line + text.count("\n", counted, match.start()), match.start()
        keyword = match[1].upper()
        start = match.start(2) if keyword in _SECTIONS else match.end()
        body = text[start : following.start() if following else None]
        yield keyword, Part(Place(path, line), match[2].strip(), body)
        match = following
