import pytest

from cmrta_ros.console.state import State
from cmrta_ros.console.submission import Submission
from cmrta_ros.model import Task
from cmrta_ros.protocol import Job

JOBS = [Job(Task(name, 1, 1), revision=7) for name in "ab"]
REFUSAL = "jobs: 1 of 2 ignored: task 'b' needs a drop-off"


def test_a_partial_refusal_waits_for_the_rest_and_names_it():
    submission = Submission(JOBS, state := State())
    state.update("problems", {"some jobs": {"text": REFUSAL}})
    assert submission.answer() is None
    state.update("tasks", {"a": {"revision": 7}, "b": {"revision": 6}})
    message = f"{REFUSAL}; added task 'a'"
    assert submission.answer() == {"success": False, "message": message, "ids": ["a"]}


@pytest.mark.parametrize("source", ["jobs", "some jobs"])
def test_only_an_alert_that_is_newer_than_the_message_is_its_refusal(source):
    alert = {source: {"text": REFUSAL.replace("1 of", "2 of")}}
    (state := State()).update("problems", alert)
    submission = Submission(JOBS, state)
    assert submission.answer() is None
    state.replace("problems", {})
    assert submission.answer() is None
    state.update("problems", alert)
    assert submission.answer()["success"] is False


def test_the_refusal_of_somebody_elses_task_is_not_taken_for_ours():
    submission = Submission(JOBS, state := State())
    state.update("problems", {"some jobs": {"text": "jobs: 2 of 2 ignored: task 'c' is bad"}})
    assert submission.answer() is None
    assert "bad" not in submission.progress()
