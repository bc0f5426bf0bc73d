"""The solver's reasons for unassigned tasks, as a mission shows them."""

import re

_ARRIVAL = re.compile(r"is (?:at least )?[\d.]+ s, and ((?:its )?latest|end_by) is [\d.]+ s")
_BEST_INSERTION = re.compile(r" \(at best, \S+ would (?:arrive at|then be) [\d.]+ s.*? s\)")


def without_plan_times(reason: str) -> str:
    """Return `reason` without its times.

    They count from the start of one plan. So they are on no clock that the user knows, and would
    make each plan a change of the task.
    """
    return _BEST_INSERTION.sub("", _ARRIVAL.sub(r"is later than \1 allows", reason))
