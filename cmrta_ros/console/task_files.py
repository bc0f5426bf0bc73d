"""New tasks, from an uploaded file or a request, through the readers of the command."""

import itertools
import json
import re
import secrets
import tempfile
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from cmrta_ros.console.commands import sendable_text
from cmrta_ros.console.state import State
from cmrta_ros.files import ProblemFile
from cmrta_ros.files.diagnostics import Location, join_capped, quote
from cmrta_ros.files.problems import read_unresolved
from cmrta_ros.files.references import with_places_resolved
from cmrta_ros.files.tables.reader import TABLE_SUFFIXES
from cmrta_ros.model import InputError, InputWarning, Pose, StraightLines
from cmrta_ros.protocol import Job

SUFFIXES = (*TABLE_SUFFIXES, ".yaml", ".yml", ".json")
_NOT_LOADED = {
    "robots": "robots",
    "stations": "stations",
    "zones": "zones",
    "map_file": "map",
    "keepout_file": "keep-out mask",
    "lanes_file": "lanes",
    "settings": "settings",
    "simulation": "simulation",
}
_REQUEST = "request.json"


class NewTasks(NamedTuple):
    """Jobs with their times on the allocator's clock, and what the operator should be told."""

    jobs: list[Job]
    warnings: list[str]


def read_upload(name: str, data: bytes, state: State, *, prefix: str = "") -> NewTasks:
    """Return the tasks of the file `name`, with `prefix` before each id. Its times count from now.

    Raises:
        InputError: The file has a mistake or no task, or an open task has one of its ids.
    """
    suffix = Path(name).suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"{quote(name)} must end in one of {', '.join(SUFFIXES)}")
    with (
        tempfile.TemporaryDirectory(prefix="cmrta-") as folder,
        warnings.catch_warnings(record=True) as caught,
    ):
        warnings.simplefilter("always", InputWarning)
        path = Path(folder, f"upload{suffix}")
        path.write_bytes(data)
        try:
            contents = _read(path, state.get("site", "places", {}))
            jobs = [contents.job_of(task) for task in contents.tasks]
        except InputError as error:
            raise InputError(str(error).replace(str(path), name)) from None
    notes = [
        str(warning.message).replace(str(path), name)
        for warning in caught
        # Those of other threads are caught too.
        if issubclass(warning.category, InputWarning) and str(path) in str(warning.message)
    ]
    if unused := [words for field, words in _NOT_LOADED.items() if getattr(contents, field)]:
        notes.append(f"only the tasks are loaded, and not the file's {', '.join(unused)}")
    return NewTasks(_as_new(jobs, prefix, state), notes)


def read_request(body: object, state: State, ids: "TaskIds") -> NewTasks:
    """Return the tasks of `{"tasks": [...]}`, which are as in a file but need no ids."""
    tasks = body.get("tasks") if isinstance(body, dict) and len(body) == 1 else None
    if not isinstance(tasks, list) or not all(isinstance(task, dict) for task in tasks):
        raise InputError("add_tasks needs just the field 'tasks', with a list of JSON objects")
    named = [task if "id" in task else {"id": ids.next(), **task} for task in tasks]
    try:
        return read_upload(_REQUEST, json.dumps({"tasks": named}).encode(), state)
    except InputError as error:
        raise InputError(re.sub(rf"^{_REQUEST}(, line \d+)?: ", "", str(error))) from None


class TaskIds:
    """Gives ids such as task-3fa9c2-1.

    The random part keeps them from those of other consoles and earlier runs, whose tasks the
    allocator may still have.
    """

    def __init__(self) -> None:
        self._run = secrets.token_hex(3)
        self._numbers = itertools.count(1)

    def next(self) -> str:
        return f"task-{self._run}-{next(self._numbers)}"


def _read(path: Path, site_places: Mapping[str, list[float]]) -> ProblemFile:
    location = Location(path)
    # The sender may not be allowed to read this machine's files.
    contents = read_unresolved(path, None, may_name_tables=False)
    if contents.metric not in (None, StraightLines()):
        raise location.error("it has distances of its own, which no robot can drive by")
    if not contents.tasks:
        raise location.error("it has no tasks")
    places = {name: Pose(*pose) for name, pose in site_places.items()} | dict(contents.places)
    return with_places_resolved(replace(contents, places=places), location)


def _as_new(jobs: list[Job], prefix: str, state: State) -> list[Job]:
    """Give the jobs a new revision. It asks for a closed task again, and marks its events."""
    now, revision = state.get("mission", "time", 0.0), 1 + secrets.randbelow(2**32 - 1)
    renewed = []
    for job in jobs:
        task = replace(job.task, id=prefix + job.task.id)
        for text in (task.id, *task.requires, *task.robots, *task.excluded_robots):
            sendable_text(text, task.label)
        renewed.append(replace(job, task=task, revision=revision).delayed(now))
    ids = (job.task.id for job in renewed)
    if taken := [quote(name) for name in ids if state.get("tasks", name, {}).get("open")]:
        raise InputError(f"an open task already has the id {join_capped(taken)}")
    return renewed
