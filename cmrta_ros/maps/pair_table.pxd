cimport cython

cdef int ROWS_AT_A_TIME


@cython.final
cdef class PairTable:
    cdef readonly int size
    cdef readonly double[::1] values

    cpdef store(self, int[::1] slots, int first, double[:, ::1] rows)
    @cython.locals(distances="double[::1]")
    cpdef pairs(self, int[::1] slots, int[::1] others)
    @cython.locals(rows="double[:, ::1]", values="double[::1]", count=int)
    cpdef read(
        self, int[::1] slots, int[::1] places, int[::1] ranks, int first, int stop,
        double[:, ::1] matrix,
    )
    @cython.locals(chosen="int[::1]", count=int, other=int)
    cpdef unaffected(self, int[::1] slots, double[:, ::1] to_changes)
    cdef inline bint _is_affected(
        self, int[::1] slots, double[:, ::1] to_changes, int own, int other
    ) noexcept nogil


@cython.locals(high=Py_ssize_t, low=Py_ssize_t)
cdef Py_ssize_t _place(int slot, int other) noexcept nogil
