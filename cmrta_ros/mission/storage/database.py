"""A mission's rows in SQLite."""

import sqlite3
import stat
import zlib
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TypeVar

from cmrta_ros.mission.history import HistoryChanges, HistoryEvent, MissionTotals, RobotTotals
from cmrta_ros.mission.storage.format import (
    FORMAT_VERSION,
    MissionRow,
    RobotRow,
    UnknownFieldError,
    decode_event,
    decode_mission,
    decode_mission_totals,
    decode_record,
    decode_robot,
    decode_robot_totals,
    encode_event,
    encode_mission,
    encode_mission_totals,
    encode_record,
    encode_robot,
    encode_robot_totals,
)
from cmrta_ros.mission.tasks import TaskRecord
from cmrta_ros.model import InputError
from cmrta_ros.model.limits import MAX_TASKS

# As many as the node queues, since a latched publisher may send them all again.
REMEMBERED_MESSAGES = MAX_TASKS
_APPLICATION_ID = int.from_bytes(b"cmrt", "big")
_APPLICATION_ID_OFFSET = 68
_FOREIGN = "is not a mission of cmrta_ros"
_LOCK_WAIT_SECONDS = 1.0
_FORMAT_1 = f"""
    BEGIN;
    PRAGMA application_id = {_APPLICATION_ID};
    PRAGMA user_version = 1;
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
# The rows of format 1 are read as they are. A new file takes this step too.
_MIGRATION = (
    "CREATE TABLE events (number INTEGER PRIMARY KEY, json TEXT NOT NULL, crc INTEGER NOT NULL)",
    "CREATE TABLE totals (id INTEGER PRIMARY KEY, json TEXT NOT NULL, crc INTEGER NOT NULL)",
    "CREATE TABLE robot_totals (name TEXT PRIMARY KEY, json TEXT NOT NULL, crc INTEGER NOT NULL)",
    f"PRAGMA user_version = {FORMAT_VERSION}",
)

_Row = TypeVar("_Row")


class StateFileError(InputError):
    """The state file cannot be read or written."""


class StateFile:
    """An open and locked state file. Every method raises StateFileError, naming the cause.

    Without a path it is a temporary file, so that closed tasks take no memory either way. One of
    format 1 is migrated by its first write, in the same transaction.

    Args:
        copy_of: The file that errors are to name, if `path` is only a copy that is read.
    """

    def __init__(self, path: Path | None = None, *, copy_of: Path | None = None) -> None:
        self._name = name_of(copy_of or path)
        self._is_copy = copy_of is not None
        self._has_history = False
        with self._explained("opened"):
            if path:
                path.parent.mkdir(parents=True, exist_ok=True)
            # An absolute path cannot be mistaken for one of SQLite's special names.
            self._database = sqlite3.connect(
                path.absolute() if path else "", timeout=_LOCK_WAIT_SECONDS
            )
            try:
                self._claim(path)
            except (sqlite3.Error, StateFileError):
                self.close()
                raise

    def write(
        self,
        mission: MissionRow,
        history: HistoryChanges,
        *,
        tasks: Iterable[TaskRecord] = (),
        robots: Iterable[RobotRow] = (),
        forgotten_robots: Collection[str] = (),
        message_ids: Collection[int] = (),
    ) -> None:
        """Add or replace rows: all of them, or none."""
        task_rows = [
            (task.id, task.closing_number, bool(task.target_key), *_with_crc(encode_record(task)))
            for task in tasks
        ]
        robot_rows = [(robot.name, *_with_crc(encode_robot(robot))) for robot in robots]
        with self._explained("written"), self._database as database:
            # Python would begin no transaction for the statements of the migration.
            database.execute("BEGIN")
            if not self._has_history:
                for statement in _MIGRATION:
                    database.execute(statement)
            database.execute(
                "REPLACE INTO ledger VALUES (1, ?, ?)", _with_crc(encode_mission(mission))
            )
            database.executemany("REPLACE INTO tasks VALUES (?, ?, ?, ?, ?)", task_rows)
            database.executemany("DELETE FROM robots WHERE name = ?", zip(forgotten_robots))
            database.executemany("REPLACE INTO robots VALUES (?, ?, ?)", robot_rows)
            self._write_history(history, forgotten_robots)
            if message_ids:
                database.executemany("INSERT INTO messages VALUES (NULL, ?)", zip(message_ids))
                database.execute(
                    "DELETE FROM messages WHERE number <= (SELECT max(number) FROM messages) - ?",
                    (REMEMBERED_MESSAGES,),
                )
        self._has_history = True

    def mission(self) -> MissionRow | None:
        """Return the mission's own row, or None if the file is new."""
        return next(iter(self._read(decode_mission, "ledger")), None)

    def robots(self) -> list[RobotRow]:
        return self._read(decode_robot, "robots ORDER BY name")

    def task(self, task_id: str) -> TaskRecord | None:
        return next(iter(self._read(decode_record, "tasks WHERE id = ?", task_id)), None)

    def open_tasks(self) -> list[TaskRecord]:
        """Return the open tasks, oldest first."""
        records = self._read(decode_record, "tasks WHERE closed_as = 0")
        return sorted(records, key=lambda record: record.occurrence)

    def closed_tasks(self, count: int) -> list[TaskRecord]:
        """Return the last `count` closed tasks, oldest first."""
        rows = "tasks WHERE closed_as > 0 ORDER BY closed_as DESC LIMIT ?"
        return self._read(decode_record, rows, count)[::-1]

    def failed_tasks(self) -> list[TaskRecord]:
        """Return the tasks that have failed, oldest first."""
        rows = "tasks WHERE json_extract(json, '$.state') = 'failed' ORDER BY closed_as"
        return self._read(decode_record, rows)

    def targets(self) -> dict[str, str]:
        """Return the id of each plain target, by its key."""
        records = self._read(decode_record, "tasks WHERE is_target")
        return {record.target_key: record.id for record in records}

    def message_ids(self) -> list[int]:
        """Return the ids of the latest messages that were applied, oldest first."""
        with self._explained("read"):
            rows = self._database.execute("SELECT sent_at FROM messages ORDER BY number")
            return [message_id for (message_id,) in rows]

    def totals(self) -> tuple[MissionTotals, list[RobotTotals]]:
        """Return the history's totals, of the mission and of each robot."""
        if not self._has_history:
            return MissionTotals(), []
        if not (rows := self._read(decode_mission_totals, "totals")):
            raise self.refusal("is damaged (its history has no totals)")
        return rows[0], self._read(decode_robot_totals, "robot_totals")

    def latest_events(self) -> list[HistoryEvent]:
        """Return the history's events since the last one that was dropped, oldest first."""
        if not self._has_history:
            return []
        # A full disk leaves a gap in their numbers.
        rows = """events WHERE number >= (
            SELECT max(number) FROM events WHERE number - 1 NOT IN (SELECT number FROM events)
        ) ORDER BY number"""
        return self._read(decode_event, rows)

    def copy_to(self, target: Path) -> None:
        with self._explained("copied"), closing(sqlite3.connect(target)) as copy:
            copy.execute("PRAGMA synchronous = OFF")
            self._database.backup(copy)

    def close(self) -> None:
        self._database.close()

    def _write_history(self, history: HistoryChanges, forgotten_robots: Iterable[str]) -> None:
        database, last = self._database, history.totals.events
        totals_row = _with_crc(encode_mission_totals(history.totals))
        database.execute("REPLACE INTO totals VALUES (1, ?, ?)", totals_row)
        database.executemany("DELETE FROM robot_totals WHERE name = ?", zip(forgotten_robots))
        database.executemany(
            "REPLACE INTO robot_totals VALUES (?, ?, ?)",
            [(robot.name, *_with_crc(encode_robot_totals(robot))) for robot in history.robots],
        )
        # Deleting comes first, so that the new rows take the pages of the old.
        database.execute("DELETE FROM events WHERE number <= ?", (last - history.kept_events,))
        numbered = enumerate(history.events, start=last - len(history.events) + 1)
        database.executemany(
            "REPLACE INTO events VALUES (?, ?, ?)",
            [(number, *_with_crc(encode_event(event))) for number, event in numbered],
        )

    def _claim(self, path: Path | None) -> None:
        """Lock the file for as long as it is open, and write nothing unless it is ours or empty."""
        database = self._database
        database.execute("PRAGMA locking_mode = EXCLUSIVE")
        database.execute("BEGIN EXCLUSIVE")
        owner, version, page_size, health, has_history = (
            database.execute(query).fetchone()[0]
            for query in (
                "PRAGMA application_id",
                "PRAGMA user_version",
                "PRAGMA page_size",
                "PRAGMA integrity_check(1)",
                "SELECT count(*) FROM sqlite_master WHERE name = 'events'",
            )
        )
        database.rollback()
        # Asked only now, because SQLite empties a file whose first write was cut short.
        if not path or not path.stat().st_size:
            database.executescript(_FORMAT_1)
        elif owner != _APPLICATION_ID:
            raise self.refusal(_FOREIGN)
        elif version > FORMAT_VERSION:
            raise self.refusal(
                f"is of a newer cmrta_ros (format {version}; this one reads up to {FORMAT_VERSION})"
            )
        elif path.stat().st_size % page_size:
            raise self.refusal("is damaged (it ends in the middle of a page)")
        elif health != "ok":
            raise self.refusal(f"is damaged ({' '.join(health.split())})")
        else:
            self._has_history = bool(has_history)

    def _read(self, decode: Callable[[str], _Row], rows: str, *values: object) -> list[_Row]:
        with self._explained("read"):
            found = self._database.execute(f"SELECT json, crc FROM {rows}", values).fetchall()
        if any(not isinstance(text, str) or _with_crc(text)[1] != crc for text, crc in found):
            raise self.refusal("is damaged (a row does not match its checksum)")
        try:
            return [decode(text) for text, _ in found]
        except UnknownFieldError as error:
            what = f"is of a newer cmrta_ros (a row has the unknown field {str(error)[:80]!r})"
            raise self.refusal(what) from None
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise self.refusal(f"is damaged (a row cannot be read: {error!r})") from None

    def refusal(self, what: str) -> StateFileError:
        """Return the error for a file that cannot be used, and of which `what` says why."""
        advice = ". It was left as it is: move it away, or set another state_file"
        return StateFileError(f"{self._name} {what}{'' if self._is_copy else advice}")

    @contextmanager
    def _explained(self, verb: str) -> Iterator[None]:
        try:
            yield
        except (sqlite3.OperationalError, OSError) as error:
            if "is locked" in str(error):
                raise self.refusal("is locked: another allocator or program has it") from None
            raise StateFileError(f"{self._name} cannot be {verb}: {error}") from None
        except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
            raise self.refusal(f"is damaged ({error})") from None


def check_signature(path: Path) -> None:
    """Raise StateFileError for what is plainly no state file, however large. May raise OSError."""
    if not stat.S_ISREG(path.stat().st_mode):
        raise StateFileError(f"{name_of(path)} is a folder or a device")
    with path.open("rb") as file:
        file.seek(_APPLICATION_ID_OFFSET)
        if int.from_bytes(file.read(4), "big") != _APPLICATION_ID:
            raise StateFileError(f"{name_of(path)} {_FOREIGN}")


def name_of(path: Path | None) -> str:
    """Return what errors call the state file at `path`."""
    return f"the state file {str(path)!r}" if path else "the temporary state file"


def _with_crc(text: str) -> tuple[str, int]:
    # SQLite notices a broken structure, but not a changed byte in a value.
    return text, zlib.crc32(text.encode())
