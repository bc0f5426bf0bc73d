"""Reading a table whose columns have the names of a job's rules, but hold something else.

Such a table loaded before missions had these rules, and a site may depend on that.
"""

import warnings
from collections.abc import Collection
from pathlib import Path

from cmrta_ros.files import ProblemFile
from cmrta_ros.files.diagnostics import Location
from cmrta_ros.files.fields import DROPOFF_FIELDS
from cmrta_ros.files.problems import read_unresolved
from cmrta_ros.files.references import with_places_resolved
from cmrta_ros.model import InputError

# The fields of each rule, which are read together or not at all.
_RULES = {
    "pinning": ("robots", "excluded_robots"),
    "drop-offs": DROPOFF_FIELDS,
    "windows": ("earliest", "latest"),
    **{name: (name,) for name in ("release", "deadline", "urgent", "max_interval")},
}


def read_usable_rules(path: Path) -> tuple[ProblemFile, str]:
    """Return what a problem file says, and in words which rules it was read without, or "".

    Raises:
        InputError: It has a fault that is not in the columns of a rule.
    """
    try:
        return _read(path, ()), ""
    except InputError as error:
        unread = list(_RULES)
        if not _loads(path, unread):
            raise
        for rule in _RULES:
            if _loads(path, others := [name for name in unread if name != rule]):
                unread = others
        return _read(path, unread), f"without its columns for {', '.join(unread)}: {error}"


def _read(path: Path, unread_rules: Collection[str]) -> ProblemFile:
    unread = [field for rule in unread_rules for field in _RULES[rule]]
    return with_places_resolved(read_unresolved(path, None, unread=unread), Location(path))


def _loads(path: Path, unread_rules: Collection[str]) -> bool:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            _read(path, unread_rules)
        except InputError:
            return False
    return True
