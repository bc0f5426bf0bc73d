"""Write a file whole or not at all."""

import os
import shutil
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from cmrta_ros.files.diagnostics import Location


def check_output(path: Path, suffixes: Collection[str] | None) -> None:
    """Refuse a path that could not be written, before any work is spent on its contents.

    Its name must end in one of `suffixes`, if they are given.
    """
    location = Location(path)
    if suffixes and path.suffix.lower() not in suffixes:
        raise location.error(f"the name must end in one of: {', '.join(suffixes)}")
    with _temporary_beside(path) as (target, _):
        if target.exists() and not target.is_file():
            raise location.error("cannot write it: it is a folder or a device")
        if target.exists() and not os.access(target, os.W_OK):
            raise location.error("cannot write it: it is read-only")


def check_not_input(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse to write over one of `inputs`, by whichever name or link it is reached."""
    for source in inputs:
        if path.exists() and source.exists() and path.samefile(source):
            raise Location(path).error(
                "this file is an input, and is not overwritten; name another"
            )


def write_whole(path: Path, data: bytes) -> None:
    """Replace the file in one step, so that a failure or Ctrl-C leaves the old one as it was."""
    with open_whole(path) as file:
        file.write(data)


@contextmanager
def open_whole(path: Path) -> Iterator[BinaryIO]:
    """Yield a file to write to, which replaces `path` only if the block ends without an error."""
    with _temporary_beside(path) as (target, temporary):
        with temporary.open("wb") as file:
            if target.exists():
                shutil.copymode(target, temporary)
            yield file
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(target)


@contextmanager
def _temporary_beside(path: Path) -> Iterator[tuple[Path, Path]]:
    """Yield the file that `path` leads to, and a new empty one in the same folder."""
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".cmrta-{os.urandom(8).hex()}.tmp")
    try:
        temporary.touch(exist_ok=False)
        try:
            yield target, temporary
        finally:
            temporary.unlink(missing_ok=True)
    except FileNotFoundError:
        raise Location(path).error(f"cannot write it: there is no folder {target.parent}") from None
    except OSError as error:
        raise Location(path).error(f"cannot write it: {error.strerror}") from None
