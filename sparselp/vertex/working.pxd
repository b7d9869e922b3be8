cimport cython
from libc.stdint cimport uint64_t

from sparselp.cdefs cimport Index
from sparselp.linalg.arena cimport Arena
from sparselp.linalg.lu.factors cimport Factors
from sparselp.linalg.lu.storage cimport BytePointer, Meter, SparseVector
from sparselp.vertex.data cimport ScaledData
from sparselp.vertex.matrix cimport Matrix

cdef enum:  # A variable's status, as in a Basis.
    AT_LOWER = 0
    BASIC = 1
    AT_UPPER = 2
    OFF_BOUNDS = 3

cdef enum:  # The bits of its room.
    RISE = 1
    FALL = 2

cdef enum:  # How a step ended.
    DONE = 0  # nothing is left to pivot on
    MOVED = 1
    STUCK = 2  # a pivot that left the objective where it was
    REFUSED = 3  # the pivot was not to be trusted
    BLOCKED = 4  # a ratio test found no pivot: there may be a ray


cdef inline double rounded_up(double step) noexcept nogil:
    # A ratio test's reach, safely past the ratio that set it, however large that is.
    return step * (1.0 + 1e-15)


cdef inline void add_product(double* total, double* remainder, double a, double b) noexcept nogil:
    # Add a·b to a sum. Dekker's product and Knuth's sum tell what rounding took from it.
    cdef double splitter = 134217729.0, term = a * b, before = total[0]
    cdef double a_high = splitter * a - (splitter * a - a), a_low = a - a_high
    cdef double b_high = splitter * b - (splitter * b - b), b_low = b - b_high
    cdef double lost = a_low * b_low - (((term - a_high * b_high) - a_low * b_high) - a_high * b_low)
    cdef double after = before + term, taken = after - before
    remainder[0] += lost + ((before - (after - taken)) + (term - taken))
    total[0] = after


@cython.final
cdef class WorkingLP(Arena):
    cdef readonly Index rows, cols, size
    cdef readonly ScaledData data
    cdef readonly Factors factors
    cdef readonly Meter meter
    cdef readonly object scale, vectors, statuses, basic_variables
    cdef Matrix matrix
    cdef double* true_cost
    cdef double* true_lower
    cdef double* true_upper
    cdef double* cost
    cdef double* lower
    cdef double* upper
    cdef double* x
    cdef double* z
    cdef double* row_weight
    cdef double* edge_weight
    cdef double* remainder
    cdef BytePointer status
    cdef BytePointer room
    cdef BytePointer reference
    cdef Index* basic

    cdef SparseVector column, multipliers
    cdef readonly bint factored
    cdef public bint primal_stale, dual_stale
    cdef bint decayed, edges_stale, has_far_bounds
    cdef public double primal_tolerance, dual_tolerance
    cdef readonly double primal_error, dual_error
    cdef double largest_x, largest_y
    cdef readonly Index blocked
    cdef uint64_t seed, revealed

    cpdef int load(self, problem) except -1
    cdef void hide_far_bounds(self, bint even_in_use) noexcept nogil
    cdef bint is_far(self, Index j, bint upper) noexcept nogil
    cdef bint reveal(self, Index j, bint upper) noexcept nogil
    cpdef int factor(self) except -1 nogil
    cpdef void rest(self, Index j, double value) noexcept nogil
    cpdef void place(self) noexcept nogil
    cpdef double refine_primal(self, bint precisely) noexcept nogil
    cpdef void solve_primal(self) noexcept nogil
    cpdef double refine_dual(self) noexcept nogil
    cpdef void solve_dual(self) noexcept nogil
    cpdef void restore(self) noexcept nogil
    cdef void measure_primal(self) noexcept nogil
    cdef void measure_dual(self) noexcept nogil
    cdef void load_column(self, Index j) noexcept nogil
    cdef void load_row(self) noexcept nogil
    cdef void move_duals(self, double step) noexcept nogil
    cdef int exchange(self, Index position, Index entering, double pivot, double again) except -1 nogil

    cdef inline double profit(self, Index j) noexcept nogil:
        # How fast a nonbasic variable can lower the objective: its dual infeasibility.
        return max(-self.z[j] * (self.room[j] & RISE), self.z[j] * (self.room[j] >> 1))
