"""Messages that cannot be decoded, as a program sends them that has other definitions."""

import ctypes
from contextlib import contextmanager

_TYPE_SUPPORT = "rosidl_typesupport_fastrtps_c"
_WRITE_NOTHING = ctypes.CFUNCTYPE(ctypes.c_bool, ctypes.c_void_p, ctypes.c_void_p)(lambda *_: True)


@contextmanager
def without_fields(kind):
    """Make this process send each message of `kind` with no field in it, under the same name.

    A service's request cannot be sent as raw bytes, and a second build of the package takes half a
    minute. So the type's serializer is exchanged, the third entry of its table of callbacks.
    """
    package, folder, _ = kind.__module__.split(".")
    library = ctypes.CDLL(f"lib{package}__{_TYPE_SUPPORT}.so")
    getter = f"{_TYPE_SUPPORT}__get_message_type_support_handle"
    get_handle = library[f"{getter}__{package}__{folder}__{kind.__name__}"]
    get_handle.restype = ctypes.POINTER(ctypes.POINTER(ctypes.c_void_p))
    callbacks = get_handle()[1]
    serialize, callbacks[2] = callbacks[2], ctypes.cast(_WRITE_NOTHING, ctypes.c_void_p).value
    try:
        yield
    finally:
        callbacks[2] = serialize
