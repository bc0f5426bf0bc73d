"""Open a text file, however it was encoded, and word messages about places in it."""

import codecs
import difflib
import os
import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from cmrta_ros.files.limits import MAX_FILE_BYTES
from cmrta_ros.model import InputError, InputWarning

PathLike = str | os.PathLike[str]

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive; save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save the sheet as CSV",
    b"\x1f\x8b": "compressed; unpack it with gunzip first",
    b"\x89PNG": "an image, not text",
    b"P5\n": "an image, not text",
}
_BINARY = "a NUL byte shows that this is not a text file, or is a damaged one"
_DOS_END_OF_FILE = "\x1a"
_LONGEST_QUOTE = 40


@dataclass(frozen=True, slots=True)
class Place:
    """A file, or one line of it."""

    path: Path
    line: int | None = None

    def __str__(self) -> str:
        return str(self.path) if self.line is None else f"{self.path}, line {self.line}"

    def error(self, cause: str) -> InputError:
        return InputError(f"{self}: {cause}")

    def warn(self, doubt: str) -> None:
        warnings.warn(f"{self}: {doubt}", InputWarning, stacklevel=2)


def read_text(path: Path) -> str:
    """Return the file's text, with every line ending in a plain line feed."""
    data = _read_bytes(path)
    for signature, kind in _NOT_TEXT.items():
        if data.startswith(signature):
            raise Place(path).error(f"this file is {kind}")
    text = _decode(data, path).rstrip(_DOS_END_OF_FILE + "\0")
    if "\0" in text:
        raise Place(path, text.count("\n", 0, text.index("\0")) + 1).error(_BINARY)
    # Files that were joined end to end have a byte-order mark at each seam.
    return re.sub(r"\r\r?\n?", "\n", text.replace("\ufeff", ""))


def lines_of(text: str) -> Iterator[str]:
    """Yield each line with its line feed, without holding a second copy of the text."""
    return (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", text))


def quote(text: str) -> str:
    """Return a user's text in quotes, short enough for a message."""
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")


def likely(word: str, known: Iterable[str], *, similarity: float = 0.6) -> str | None:
    """Return the known word that `word` may be a misspelling of."""
    word, candidates = word[:_LONGEST_QUOTE].strip().lower(), list(known)
    shuffled = [candidate for candidate in candidates if sorted(candidate) == sorted(word)]
    matches = shuffled or difflib.get_close_matches(word, candidates, n=1, cutoff=similarity)
    return matches[0] if matches else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return the end of a message about an unknown word: the likely one, or else all of them."""
    candidates = list(known)
    match = likely(word, candidates)
    return f"did you mean {match!r}?" if match else f"expected one of: {', '.join(candidates)}"


def _read_bytes(path: Path) -> bytes:
    too_large = Place(path).error(f"the file is over the limit of {MAX_FILE_BYTES // 10**6} MB")
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise too_large
        with path.open("rb") as file:
            # A pipe states no size.
            data = file.read(MAX_FILE_BYTES + 1)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise Place(path).error(f"cannot read it: {cause}") from None
    if len(data) > MAX_FILE_BYTES:
        raise too_large
    return data


def _decode(data: bytes, path: Path) -> str:
    encoding = _encoding_of(data)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise Place(path).error(f"this is not valid {encoding.upper()} text") from None
        place = Place(path, data.count(b"\n", 0, error.start) + 1)
    if b"\0" in data:
        raise Place(path).error(_BINARY)
    try:
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252")
    except UnicodeDecodeError:
        raise place.error("the text is neither UTF-8 nor Windows-1252; save it as UTF-8") from None
    place.warn("not UTF-8, so read as Windows-1252; if names look wrong, save the file as UTF-8")
    return text


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    if re.match(rb"(?:[^\0]\0){2}", data):
        return "utf-16-le"
    if re.match(rb"(?:\0[^\0]){2}", data):
        return "utf-16-be"
    return "utf-8"
