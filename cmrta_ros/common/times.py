"""Times and durations as text for people, from a wall clock or a simulated one."""

from datetime import datetime

# From 2001 to the year 5138. A simulated clock starts near zero.
_WALL_CLOCK = (1e9, 1e11)


def is_date(time: float) -> bool:
    """Return whether the reading of a clock counts from 1970."""
    return _WALL_CLOCK[0] <= time < _WALL_CLOCK[1]


def local_time(time: float) -> datetime:
    """Return the date and time in this machine's zone for a reading that `is_date`."""
    return datetime.fromtimestamp(time).astimezone()


def format_time(time: float, *, with_date: bool = True) -> str:
    """Return "2026-03-01 14:05:09" for a wall clock, and "1:05:09" for a simulated one."""
    if not is_date(time):
        return format_hours(time)
    return f"{local_time(time):{'%Y-%m-%d ' if with_date else ''}%H:%M:%S}"


def format_hours(seconds: float) -> str:
    """Return hours, minutes and seconds, such as "0:03:05"."""
    minutes, rest = divmod(round(abs(seconds)), 60)
    return f"{'-' if seconds <= -1 else ''}{minutes // 60}:{minutes % 60:02}:{rest:02}"


def format_duration(seconds: float) -> str:
    """Return the two largest units, such as "4.2 s", "3 min 5 s" or "8 h"."""
    if round(seconds, 1) < 60:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    if minutes < 60:
        return f"{minutes} min" + (f" {rest} s" if rest else "")
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours:,} h" + (f" {minutes} min" if minutes else "")
