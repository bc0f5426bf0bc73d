cimport cython


@cython.final
cdef class Heap:
    cdef double[::1] keys
    cdef int[::1] items
    cdef int size

    @cython.locals(place=int, parent=int)
    cdef void push(self, double key, int item) noexcept nogil
    @cython.locals(least=int, key=double, place=int, child=int)
    cdef int pop(self) noexcept nogil
