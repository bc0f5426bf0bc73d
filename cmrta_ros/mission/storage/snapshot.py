"""A consistent copy of a state file that an allocator may be writing, made without a lock.

Any lock of a reader's could hold up a write. So the copy is optimistic: it counts only if the
rollback journal is the same before and after. SQLite fills that journal, with checksums under a new
random seed, before a transaction changes the file. An unchanged journal thus means that no
transaction has begun, and that any that is under way, or was cut short, can be undone in the copy.

A write-ahead log would let readers in too, but the file alone would then lack accepted tasks after
a crash, and neither a full disk nor a read-only folder has room for the log's index.
"""

import time
from pathlib import Path

_JOURNAL_SUFFIX = "-journal"
_TIMEOUT_SECONDS = 30.0
_RETRY_SECONDS = 0.003


def copy_database(source: Path, target: Path) -> None:
    """Copy an SQLite file and its journal, so that `target` opens as of one commit of `source`.

    The process that has `source` open must not call this: closing the file would end its lock.

    Raises:
        OSError: A file cannot be read or written, or `source` never rests for long enough.
    """
    # SQLite keeps the journal beside the file that a link leads to.
    source = source.resolve()
    contents = bytearray()
    deadline = time.monotonic() + _TIMEOUT_SECONDS
    while time.monotonic() < deadline:
        before = _version_of(source)
        size, _, journal = before
        # The buffer is kept, since a pause between two commits may be too short to allocate one.
        contents += bytes(max(0, size - len(contents)))
        with source.open("rb") as file:
            length = file.readinto(contents)
        if _version_of(source) == before:
            del contents[length:]
            target.write_bytes(contents)
            _journal_of(target).write_bytes(journal)
            return
        time.sleep(_RETRY_SECONDS)
    raise TimeoutError(f"for {_TIMEOUT_SECONDS:g} s it was changed faster than it can be copied")


def _version_of(path: Path) -> tuple[int, int, bytes]:
    """Return the file's size, its time of change, and its journal."""
    try:
        journal = _journal_of(path).read_bytes()
    except FileNotFoundError:
        journal = b""
    # These show a writer that has come and gone, and has taken its journal with it.
    status = path.stat()
    return status.st_size, status.st_mtime_ns, journal


def _journal_of(path: Path) -> Path:
    return path.with_name(path.name + _JOURNAL_SUFFIX)
