cdef bint is_negligible(double violation, double terms) noexcept
cdef bint is_clear(double violation, double terms) noexcept
