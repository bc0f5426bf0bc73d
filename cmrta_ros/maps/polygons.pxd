cimport cython


@cython.locals(is_inside=bint, last=Py_ssize_t, corner=Py_ssize_t)
cdef bint _contains(double[:, ::1] corners, double x, double y) noexcept nogil

cdef double _cross(double x0, double y0, double x1, double y1, double x, double y) noexcept nogil

@cython.locals(found="unsigned char[::1]", last=Py_ssize_t, corner=Py_ssize_t)
cpdef meets(double[:, ::1] corners, double[:, ::1] lines)

@cython.locals(
    found="unsigned char[::1]", last=Py_ssize_t, corner=Py_ssize_t, share=double, x=double, y=double
)
cpdef is_near(double[:, ::1] corners, double[:, ::1] points, double reach)
