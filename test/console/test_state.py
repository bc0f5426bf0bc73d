import json
import math

import pytest

from cmrta_ros.console.activity import record_activity
from cmrta_ros.console.link import link_state
from cmrta_ros.console.state import State
from cmrta_ros.console.task_list import TaskList


def test_a_reader_gets_each_changed_key_once_and_is_woken_once():
    state, wakes = State(), []
    state.update("tasks", {"same": 1, "gone": 1, "moved": 1})
    with state.reader(lambda: wakes.append(1)) as reader:
        for value in range(1000):
            state.replace("tasks", {"same": 1, "moved": value, '"new"': [2]})
        assert json.loads(state.delta(reader)) == {
            "tasks": {"gone": None, "moved": 999, '"new"': [2]}
        }
        assert (state.delta(reader), wakes) == ("{}", [1])
    state.update("tasks", {"moved": 0})
    assert wakes == [1]
    assert json.loads(state.whole())["tasks"] == {"same": 1, "moved": 0, '"new"': [2]}


def test_a_value_that_no_browser_could_parse_changes_nothing():
    state = State()
    with pytest.raises(ValueError, match="JSON"):
        state.update("robots", {"a": 1, "b": math.nan})
    assert state.section("robots") == {}


@pytest.mark.parametrize("is_list_first", [True, False])
@pytest.mark.parametrize(("sequence", "shown"), [(2, "listed"), (3, "evented")])
def test_the_newer_of_a_list_and_an_event_holds(is_list_first, sequence, shown):
    tasks = TaskList(state := State())
    messages = [
        lambda: tasks.take_list({"t": {"state": "listed"}}, 2),
        lambda: tasks.take_event("t", {"state": "evented"}, {"changed": 5}, sequence),
    ]
    for deliver in messages if is_list_first else messages[::-1]:
        deliver()
    assert state.section("tasks") == {"t": {"state": shown, "changed": 5}}


def test_a_task_leaves_with_a_newer_list_and_an_old_event_does_not_bring_it_back():
    tasks = TaskList(state := State())
    tasks.take_event("old", {"state": "done"}, {}, 1)
    tasks.take_event("new", {"state": "pending"}, {}, 4)
    tasks.take_list({}, 3)
    tasks.take_event("older", {"state": "done"}, {}, 2)
    assert list(state.section("tasks")) == ["new"]


def test_a_timeline_keeps_ten_minutes_and_starts_anew_with_the_clock():
    state = State()

    def periods_after(time, activity, presence="present"):
        record_activity(state, {"a": {"activity": activity, "presence": presence}}, time)
        return state.get("activity", "a")

    for time, activity in [(0, "idle"), (10, "driving"), (20, "driving"), (30, "working")]:
        periods_after(time, activity)
    assert periods_after(620, "working", "lost") == [[10, "driving"], [30, "working"], [620, "out"]]
    assert periods_after(5, "idle") == [[5, "idle"]]


@pytest.mark.parametrize(
    ("silence", "is_in_graph", "link"),
    [
        (None, True, "waiting"),
        (1, True, "live"),
        (3, True, "stale"),
        (3, False, "gone"),
        (11, True, "gone"),
    ],
)
def test_the_link_goes_by_silence_and_by_the_graph(silence, is_in_graph, link):
    assert link_state(silence, is_in_graph=is_in_graph) == link
