cimport cython

cdef enum:
    # A cache line of doubles. The compiler must know it, to unroll and vectorise loops over it.
    # Cython 3.0 takes only a literal as the size of an array, so search.py repeats it for two.
    BUNDLE_SIZE = 8

cdef int NONE
cdef double UNREACHED, CELLS_PER_BUCKET
cdef float ANGLE_TOLERANCE


@cython.final
cdef class BucketQueue:
    cdef int[::1] buckets, after, before
    cdef int corner_count, ring_mask, size, bucket

    cdef void clear(self) noexcept nogil
    @cython.locals(ahead=double, bucket=int)
    cdef void push(self, int corner, double distance) noexcept nogil
    cdef int pop(self) noexcept nogil
    cdef void _remove(self, int corner) noexcept nogil


@cython.final
cdef class TautPathSearch:
    cdef double[:, ::1] points
    cdef double[::1] lengths, distances
    cdef float[::1] angles, next_angles, arrival_angles
    cdef int[::1] first_edge, next_turns, turns, parents
    cdef BucketQueue queue
    cdef double goal_x, goal_y

    @cython.locals(
        sees_goal="unsigned char[::1]", corners="int[::1]", lengths="double[::1]", last=int,
        best=double,
    )
    cpdef path(self, origin, destination, goal)
    cdef void _expand(self, int corner) noexcept nogil
    cdef void _relax_edges(self, int turn, float angle) noexcept nogil
    @cython.locals(estimate=double, across=double, up=double)
    cdef double _estimate(self, int corner) noexcept nogil


@cython.final
cdef class BundleSearch:
    cdef double[:, ::1] distances
    cdef double[::1] lengths, tangent_lengths
    cdef float[::1] angles, next_angles, open_angles
    cdef int[::1] first_edge, next_turns, first_tangent, tangent_corners
    cdef BucketQueue queue

    @cython.locals(row=int, size=int)
    cpdef write_rows(self, int first, double[:, ::1] rows, double scale)
    @cython.locals(corner=Py_ssize_t, member=int)
    cdef void _start(self, int first, int size) noexcept nogil
    @cython.locals(member=int, least=double, length=double)
    cdef void _relax_edges(self, int turn) noexcept nogil
    @cython.locals(member=int, one=int, two=int, three=int, four=int, last=int)
    cdef void _finish(self, int count, double[:, ::1] rows, int row, int size, double scale) noexcept nogil
