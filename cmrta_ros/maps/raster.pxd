cimport cython


@cython.locals(rows_since_obstacle="int[::1]", widths="int[::1]", reach=int)
cpdef mark_margin(unsigned char[:, :] ground, int[::1] half_widths, unsigned char margin)

@cython.locals(column=int, row=int, rightward=int, upward=int)
cpdef int hardest_on_line(
    unsigned char[:, ::1] ground, double from_x, double from_y, double to_x, double to_y
)
