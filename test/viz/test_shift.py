import numpy as np
import pytest

from cmrta_ros.viz.intervals import Interval
from cmrta_ros.viz.shift import (
    RobotShift,
    ShiftSummary,
    TaskEnding,
    build_shift_figure,
    seconds_in_bins,
)

SECONDS = {"driving": 30, "working": 20, "waiting": 0, "charging": 25, "idle": 25, "out": 0}


def figure_of(intervals, endings=()):
    robot = RobotShift("a", intervals, SECONDS, 1234.0, done=2, late=1)
    start, end = intervals[0].start, intervals[-1].end
    return build_shift_figure(ShiftSummary("Shift", start, end, False, [robot], endings))


def spans_of(axes):
    return {
        bars.get_label(): bars.get_paths()[0].vertices.reshape(-1, 5, 2)[:, :2, 0].tolist()
        for bars in axes.collections
        if bars.get_label().isalpha()
    }


def test_a_short_shift_shows_each_period_and_names_its_tasks():
    intervals = [Interval("driving", 0, 60), Interval("idle", 60, 90), Interval("out", 90, 180)]
    endings = [TaskEnding("late", "a", 50, 40, 5, False), TaskEnding("bad", "a", 80, 9, 3, True)]
    timeline, shares, waits, _ = figure_of(intervals, endings).axes
    assert spans_of(timeline) == {"driving": [[0, 60]], "out": [[90, 180]]}
    assert {text.get_text() for text in timeline.texts} == {"late", "bad"}
    marks = {line.get_label(): list(line.get_xdata()) for line in timeline.lines}
    assert marks == {"done late": [50], "failed": [80]}
    assert [label.get_text() for label in timeline.get_xticklabels()][:2] == ["0:00:00", "0:00:30"]
    assert spans_of(shares) == {
        "working": [[0, 0.2]],
        "driving": [[0.2, 0.5]],
        "charging": [[0.5, 0.75]],
    }
    assert [(line.get_label(), *line.get_xydata()[0]) for line in waits.lines] == [("late", 50, 40)]


def test_a_long_shift_shades_the_short_periods_and_keeps_the_long():
    intervals = [Interval("driving", t, t + 15) for t in range(0, 27_000, 60)]
    timeline = figure_of([*intervals, Interval("charging", 27_000, 28_800)]).axes[0]
    assert spans_of(timeline) == {"charging": [[27_000, 28_800]]}
    shades = timeline.collections[0].get_array().ravel().tolist()
    assert shades == pytest.approx([0.25] * 90 + [0] * 6)


def test_an_interval_is_shared_among_the_bins_that_it_spans():
    intervals = [Interval("driving", 5, 22), Interval("driving", 28, 45)]
    assert seconds_in_bins(intervals, np.arange(0.0, 41, 10)).tolist() == [5, 10, 4, 10]
    assert seconds_in_bins([], np.arange(0.0, 11, 10)).tolist() == [0]


def test_time_that_was_not_recorded_is_not_drawn_as_idle():
    intervals = [Interval("idle", 0, 60), Interval("driving", 60, 70), Interval("idle", 90, 99)]
    timeline = figure_of(intervals).axes[0]
    [band] = timeline.patches
    on_the_axis = timeline.transData.inverted().transform_bbox(band.get_window_extent())
    assert (band.get_label(), *on_the_axis.intervalx.round()) == ("allocator down", 70, 90)
