"""The error state of rcutils, the C library under rclpy.

A service or action request that cannot be decoded leaves no other trace, and rclpy does not expose
that state.
"""

import ctypes
from collections.abc import Callable

_LIBRARY = "librcutils.so"


class _ErrorString(ctypes.Structure):
    """rcutils_error_string_t, which has 1,024 bytes, with room for a release that makes it more."""

    _fields_ = (("text", ctypes.c_char * 16_384),)


def error_reader() -> Callable[[], str]:
    """Return a function that returns this thread's error, or "", and resets it.

    Where the library has another name or other functions, there is never an error.
    """
    try:
        rcutils = ctypes.CDLL(_LIBRARY)
        is_set, read = rcutils.rcutils_error_is_set, rcutils.rcutils_get_error_string
        reset = rcutils.rcutils_reset_error
    except (OSError, AttributeError):
        return lambda: ""
    is_set.restype, read.restype = ctypes.c_bool, _ErrorString

    def take() -> str:
        if not is_set():
            return ""
        text: bytes = read().text
        reset()
        return text.decode(errors="replace")

    return take
