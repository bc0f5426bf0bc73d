import pytest

from cmrta_ros.common.times import format_duration, format_time


@pytest.mark.parametrize(
    ("seconds", "text"),
    [
        (4.21, "4.2 s"),
        (59.96, "1 min"),
        (185, "3 min 5 s"),
        (3599.7, "1 h"),
        (8 * 3600 + 100, "8 h 2 min"),
    ],
)
def test_a_duration_has_its_two_largest_units(seconds, text):
    assert format_duration(seconds) == text


@pytest.mark.parametrize(
    ("time", "text"),
    [(0, "0:00:00"), (3599.6, "1:00:00"), (-65, "-0:01:05"), (3.6e12, "1000000000:00:00")],
)
def test_a_time_that_is_no_date_counts_from_zero(time, text):
    assert format_time(time) == text
