import pytest

from cmrta_ros.cli import shift_picture
from cmrta_ros.mission import Period, RobotTotals, ShiftReport, TaskTotals

DATE = 1.8e9


@pytest.mark.parametrize(
    ("spans", "detail_from", "shown"),
    [
        ([(1, 50), (50, 90)], None, (0, 90)),
        ([(1, 50), (50, 90)], 40, (40, 90)),
        ([(1, 500), (2, 30), (30, 90)], None, (2, 90)),
        ([(1, 50), (DATE, DATE + 90)], None, (DATE, DATE + 90)),
    ],
)
def test_the_timeline_begins_with_the_detail_or_where_the_clock_was_set(
    monkeypatch, tmp_path, spans, detail_from, shown
):
    shift = ShiftReport(
        started_at=0.0,
        time=spans[-1][1],
        seconds=90,
        done=0,
        failed=0,
        cancelled=0,
        tasks=TaskTotals(),
        robots=(RobotTotals("a"),),
        open_tasks=(),
        task_events=(),
        periods=tuple(Period("a", "driving", *span, 0.0) for span in spans),
        detail_from=detail_from,
    )
    summaries = []
    monkeypatch.setattr("cmrta_ros.viz.shift.build_shift_figure", summaries.append)
    monkeypatch.setattr(shift_picture, "save_figure", lambda _, build: build())
    shift_picture.save_shift_picture(tmp_path / "shift.png", shift)
    (summary,) = summaries
    assert (summary.start, summary.end) == shown
    assert summary.is_partial == bool(summary.start)
    assert min(each.start for each in summary.robots[0].intervals) >= summary.start
