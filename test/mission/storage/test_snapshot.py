import io
import os
import sqlite3
from contextlib import closing
from pathlib import Path

from cmrta_ros.mission.storage.snapshot import copy_database


def test_a_commit_in_the_midst_of_the_copy_is_noticed_by_the_journal_alone(tmp_path, monkeypatch):
    source, link, target = (tmp_path / name for name in ("source.db", "link.db", "target.db"))
    link.symlink_to(source)
    writer, later_values, open_file = sqlite3.connect(source), [3, 2], Path.open
    writer.execute("PRAGMA locking_mode = EXCLUSIVE")
    with writer:
        writer.execute("CREATE TABLE numbers (value, padding)")
        writer.executemany("INSERT INTO numbers VALUES (1, ?)", [("x" * 3000,)] * 10)

    def open_torn(path, *arguments, **keywords):
        """Give the first half of the file from before a commit, and the rest from after it."""
        if path != source or not later_values:
            return open_file(path, *arguments, **keywords)
        with open_file(path, "rb") as file:
            status = path.stat()
            first_half = os.pread(file.fileno(), status.st_size // 2, 0)
            with writer:
                writer.execute("UPDATE numbers SET value = ?", (later_values.pop(),))
            # Many file systems give two writes of one millisecond the same time.
            os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
            return io.BytesIO(first_half + file.read()[len(first_half) :])

    monkeypatch.setattr(Path, "open", open_torn)
    with closing(writer):
        copy_database(link, target)
    with closing(sqlite3.connect(target)) as copy:
        assert copy.execute("SELECT DISTINCT value FROM numbers").fetchall() == [(3,)]
