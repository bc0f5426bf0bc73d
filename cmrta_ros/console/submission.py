"""What has come of a message on `jobs`, as far as the allocator's events and alerts tell."""

from collections.abc import Sequence

from cmrta_ros.common.text import count_of
from cmrta_ros.console.state import Json, State
from cmrta_ros.protocol import Job

# The sources of the alerts for a message that is rejected whole, and in part.
_WHOLE, _PART = "jobs", "some jobs"


class Submission:
    """Jobs of one revision. Make it before they are sent, so that it knows the older alerts."""

    def __init__(self, jobs: Sequence[Job], state: State) -> None:
        self._jobs = jobs
        self._state = state
        self._missing = list(jobs)
        self._older = {source: self._alert(source) for source in (_WHOLE, _PART)}

    def answer(self) -> Json | None:
        """Return `success`, `message` and the `ids` that were taken, or None until it is known."""
        self._missing = [job for job in self._missing if not self._is_taken(job)]
        # The text of an alert that has gone may come again as a new one.
        self._older = {
            name: text for name, text in self._older.items() if text == self._alert(name)
        }
        refusal = self._missing and self._refusal()
        if self._missing and not refusal:
            return None
        missing = {job.task.id for job in self._missing}
        ids = [job.task.id for job in self._jobs if job.task.id not in missing]
        added = f"added task {ids[0]!r}" if len(ids) == 1 else f"added {count_of(len(ids), 'task')}"
        message = "; ".join(filter(None, (refusal or "", added if ids else "")))
        return {"success": not refusal, "message": message, "ids": ids}

    def progress(self) -> str:
        """Return in words how far it has come."""
        count = len(self._jobs)
        taken = f"{count - len(self._missing):,} of {count_of(count, 'task')}"
        words = f"the allocator has confirmed {taken}, and may still take the rest"
        # A second refusal in the same words cannot be told from the first.
        alert = self._alert(_PART)
        return f"{words}; it last said: {alert}" if self._is_about_missing(alert) else words

    def _refusal(self) -> str:
        whole, part = ("" if name in self._older else self._alert(name) for name in (_WHOLE, _PART))
        if whole and len(self._missing) == len(self._jobs):
            return whole
        return part if self._is_about_missing(part) else ""

    def _is_about_missing(self, alert: str) -> bool:
        counts = f"jobs: {len(self._missing)} of {len(self._jobs)} ignored"
        return alert.startswith(counts) and any(job.task.label in alert for job in self._missing)

    def _is_taken(self, job: Job) -> bool:
        return bool(self._state.get("tasks", job.task.id, {}).get("revision") == job.revision)

    def _alert(self, source: str) -> str:
        return str(self._state.get("problems", source, {}).get("text", ""))
