from sparselp.cdefs cimport Index, Offset

cdef extern from * nogil:
    """
    #ifdef __GNUC__
      #define sparselp_prefetch(address) __builtin_prefetch(address)
    #else
      #define sparselp_prefetch(address) ((void)0)
    #endif
    """
    void prefetch "sparselp_prefetch"(const void* address)


cdef class Arena:
    cdef void** newest
    cdef list held

    cdef void* take(self, Offset size) except NULL
    cdef void* raw(self, Offset size) except NULL
    cdef void* _chain(self, void* memory) except NULL
    cdef Index* raw_indices(self, Offset count) except NULL
    cdef double* raw_doubles(self, Offset count) except NULL
    cdef unsigned char* flags(self, Offset count) except NULL
    cdef Index* indices(self, Offset count, Index fill=*) except NULL
    cdef Offset* offsets(self, Offset count) except NULL
    cdef double* doubles(self, Offset count) except NULL
    cdef void* hold(self, object array, Offset item_size) except? NULL
    cdef Index* hold_indices(self, object array) except? NULL
    cdef Offset* hold_offsets(self, object array) except? NULL
    cdef double* hold_doubles(self, object array) except? NULL


cdef void* data_of(object array, Offset item_size, Offset count=*) except? NULL
