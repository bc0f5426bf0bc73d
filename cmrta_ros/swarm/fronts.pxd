cimport cython

@cython.locals(other=tuple, cost=double, other_cost=double)
cdef bint _is_dominated(tuple costs, list others) except -1


@cython.final
cdef class Crowding:
    cdef double[:, ::1] costs
    cdef double[::1] spans, crowded_values
    cdef int[::1] members, nearest, second
    cdef int count
    cdef bint by_distance, by_area

    cdef void _thin(self, int size, double[::1] protection) noexcept nogil
    cdef void _update(self, int dropped) noexcept nogil
    @cython.locals(changed=bint, low=double, high=double, span=double)
    cdef bint _measure_spans(self) noexcept nogil
    @cython.locals(nearest_gap=double, second_gap=double)
    cdef void _find_neighbours(self, int slot) noexcept nogil
    @cython.locals(total=double)
    cdef double _squared_distance(self, int one, int other) noexcept nogil
    @cython.locals(smallest=double)
    cdef double _crowded_value(self, int member) noexcept nogil
    cdef double _hypervolume_contribution(self, int slot) noexcept nogil
    cdef double _difference(self, int one, int other, int objective) noexcept nogil
