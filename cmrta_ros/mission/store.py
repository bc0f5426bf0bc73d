"""A mission in SQLite."""

import sqlite3
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from cmrta_ros.mission import saved
from cmrta_ros.mission.member import Member
from cmrta_ros.mission.record import Record
from cmrta_ros.model import InputError
from cmrta_ros.model.limits import MAX_TASKS

FORMAT_VERSION = 2
# As many as the node queues, since a latched publisher may send them all again.
REMEMBERED_MESSAGES = MAX_TASKS
_APPLICATION_ID = int.from_bytes(b"cmrt", "big")
_LOCK_WAIT_SECONDS = 1.0
_SCHEMA = f"""
    BEGIN;
    PRAGMA application_id = {_APPLICATION_ID};
    PRAGMA user_version = {FORMAT_VERSION};
    CREATE TABLE ledger (id INTEGER PRIMARY KEY, json TEXT NOT NULL, crc INTEGER NOT NULL);
    CREATE TABLE robots (name TEXT PRIMARY KEY, json TEXT NOT NULL, crc INTEGER NOT NULL);
    CREATE TABLE tasks (
        id TEXT PRIMARY KEY, closed_as INTEGER NOT NULL, is_target INTEGER NOT NULL,
        json TEXT NOT NULL, crc INTEGER NOT NULL
    );
    CREATE INDEX tasks_by_closing ON tasks (closed_as);
    CREATE TABLE messages (number INTEGER PRIMARY KEY, sent_at INTEGER NOT NULL);
    COMMIT;
"""

_Row = TypeVar("_Row")


class StoreError(InputError):
    """The state file cannot be read or written."""


class Store:
    """Holds changes until `save` writes them all or none.

    Without a path it uses a temporary file, so that closed tasks take no memory either way.
    """

    def __init__(self, path: Path | None = None) -> None:
        self._name = f"the state file {str(path)!r}" if path else "the temporary state file"
        self._records: dict[str, Record] = {}
        self._members: dict[str, Member] = {}
        self._removed_members: set[str] = set()
        self._version = FORMAT_VERSION
        self._messages: list[int] = []
        with self._explained("opened"):
            if path:
                path.parent.mkdir(parents=True, exist_ok=True)
            # An absolute path cannot be mistaken for one of SQLite's special names.
            self._database = sqlite3.connect(
                path.absolute() if path else "", timeout=_LOCK_WAIT_SECONDS
            )
            try:
                self._claim(path)
            except (sqlite3.Error, StoreError):
                self.close()
                raise

    @property
    def has_changes(self) -> bool:
        return bool(self._records or self._members or self._removed_members)

    def put_record(self, record: Record) -> None:
        self._records[record.id] = record

    def put_member(self, member: Member) -> None:
        self._members[member.name] = member

    def remove_member(self, name: str) -> None:
        self._members.pop(name, None)
        self._removed_members.add(name)

    def put_message(self, sent_at: int) -> None:
        self._messages.append(sent_at)
        del self._messages[:-REMEMBERED_MESSAGES]

    def save(self, ledger: saved.Ledger) -> None:
        """Write the changes. After a StoreError they are still held, for another try."""
        tasks = [
            (
                record.id,
                record.closed_as,
                bool(record.target),
                *_sealed(saved.encode_record(record)),
            )
            for record in self._records.values()
        ]
        robots = [(name, *_sealed(saved.encode_robot(m))) for name, m in self._members.items()]
        with self._explained("written"), self._database as database:
            database.execute(
                "REPLACE INTO ledger VALUES (1, ?, ?)", _sealed(saved.encode_ledger(ledger))
            )
            database.executemany("REPLACE INTO tasks VALUES (?, ?, ?, ?, ?)", tasks)
            database.executemany("DELETE FROM robots WHERE name = ?", zip(self._removed_members))
            database.executemany("REPLACE INTO robots VALUES (?, ?, ?)", robots)
            if self._version < FORMAT_VERSION:
                # Older rows are read as they are, so the number is all that has to change.
                database.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
            if self._messages:
                database.executemany("INSERT INTO messages VALUES (NULL, ?)", zip(self._messages))
                database.execute(
                    "DELETE FROM messages WHERE number <= (SELECT max(number) FROM messages) - ?",
                    (REMEMBERED_MESSAGES,),
                )
        self._records, self._members, self._messages = {}, {}, []
        self._removed_members, self._version = set(), FORMAT_VERSION

    def find(self, task: str) -> Record | None:
        if task in self._records:
            return self._records[task]
        return next(iter(self._read(saved.decode_record, "tasks WHERE id = ?", task)), None)

    def ledger(self) -> saved.Ledger | None:
        return next(iter(self._read(saved.decode_ledger, "ledger")), None)

    def robots(self) -> list[saved.SavedRobot]:
        return self._read(saved.decode_robot, "robots ORDER BY name")

    def open_records(self) -> list[Record]:
        records = self._read(saved.decode_record, "tasks WHERE closed_as = 0")
        return sorted(records, key=lambda record: record.round)

    def latest_closed(self, count: int) -> list[Record]:
        """Return the last `count` closed tasks, oldest first."""
        rows = "tasks WHERE closed_as > 0 ORDER BY closed_as DESC LIMIT ?"
        return self._read(saved.decode_record, rows, count)[::-1]

    def targets(self) -> list[Record]:
        return self._read(saved.decode_record, "tasks WHERE is_target")

    def messages(self) -> list[int]:
        with self._explained("read"):
            rows = self._database.execute("SELECT sent_at FROM messages ORDER BY number")
            return [sent_at for (sent_at,) in rows]

    def close(self) -> None:
        self._database.close()

    def _claim(self, path: Path | None) -> None:
        """Lock the file for as long as it is open, and write nothing unless it is ours or empty."""
        database = self._database
        database.execute("PRAGMA locking_mode = EXCLUSIVE")
        database.execute("BEGIN EXCLUSIVE")
        owner, version, page_size, health = (
            database.execute(query).fetchone()[0]
            for query in (
                "PRAGMA application_id",
                "PRAGMA user_version",
                "PRAGMA page_size",
                "PRAGMA integrity_check(1)",
            )
        )
        database.rollback()
        # Asked only now, because SQLite empties a file whose first write was cut short.
        if not path or not path.stat().st_size:
            database.executescript(_SCHEMA)
        elif owner != _APPLICATION_ID:
            raise self.refusal("is not a mission of cmrta_ros")
        elif version > FORMAT_VERSION:
            raise self.refusal(
                f"is of a newer cmrta_ros (format {version}; this one reads up to {FORMAT_VERSION})"
            )
        elif path.stat().st_size % page_size:
            raise self.refusal("is damaged (it ends in the middle of a page)")
        elif health != "ok":
            raise self.refusal(f"is damaged ({' '.join(health.split())})")
        else:
            self._version = version

    def _read(self, decode: Callable[[str], _Row], rows: str, *values: object) -> list[_Row]:
        with self._explained("read"):
            found = self._database.execute(f"SELECT json, crc FROM {rows}", values).fetchall()
        if any(not isinstance(text, str) or _sealed(text)[1] != crc for text, crc in found):
            raise self.refusal("is damaged (a row does not match its checksum)")
        try:
            return [decode(text) for text, _ in found]
        except saved.UnknownFieldError as error:
            what = f"is of a newer cmrta_ros (a row has the unknown field {str(error)[:80]!r})"
            raise self.refusal(what) from None
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise self.refusal(f"is damaged (a row cannot be read: {error!r})") from None

    def refusal(self, what: str) -> StoreError:
        return StoreError(
            f"{self._name} {what}. It was left as it is: move it away, or set another state_file"
        )

    @contextmanager
    def _explained(self, verb: str) -> Iterator[None]:
        try:
            yield
        except (sqlite3.OperationalError, OSError) as error:
            if "is locked" in str(error):
                raise self.refusal("is locked: another allocator or program has it") from None
            raise StoreError(f"{self._name} cannot be {verb}: {error}") from None
        except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
            raise self.refusal(f"is damaged ({error})") from None


def _sealed(text: str) -> tuple[str, int]:
    """SQLite notices a broken structure, but not a changed byte in a value."""
    return text, zlib.crc32(text.encode())
