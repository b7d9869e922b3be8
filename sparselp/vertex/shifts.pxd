from sparselp.vertex.working cimport WorkingLP

cdef bint flip(WorkingLP lp) noexcept nogil
cdef void mend_costs(WorkingLP lp) noexcept nogil
cdef void perturb_costs(WorkingLP lp, bint lasting) noexcept nogil
cdef void mend_bounds(WorkingLP lp) noexcept nogil
cdef void perturb_bounds(WorkingLP lp) noexcept nogil
cdef void box_in(WorkingLP lp) noexcept nogil
cdef void follow_costs(WorkingLP lp) noexcept nogil
cdef void sift(WorkingLP lp, double* earlier, bint release) noexcept nogil
