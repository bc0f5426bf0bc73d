cimport cython


@cython.locals(rows_since_obstacle="int[::1]", widths="int[::1]", reach=int)
cpdef inflate_upward(unsigned char[:, :] cell_types, int[::1] half_widths, unsigned char inflated)

@cython.locals(column=int, row=int, rightward=int, upward=int)
cpdef int max_on_line(
    unsigned char[:, ::1] cell_types, double from_x, double from_y, double to_x, double to_y
)

@cython.locals(highest="unsigned char[::1]")
cpdef max_on_lines(unsigned char[:, ::1] cell_types, double[:, ::1] lines)
