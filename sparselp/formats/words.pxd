from sparselp.cdefs cimport Doubles, Flags, Index, Offset, Offsets


cdef class Words:
    cdef readonly Index size
    cdef readonly object values, initials
    cdef Doubles _values
    cdef Flags _initials
    cdef bytearray _text  # the words, each followed by a line feed
    cdef Offsets _starts
    cdef Offsets _slots  # a hash in the high half and a word in the low half, or zero
    cdef Offset _hashed
    cdef unsigned int _touched  # keeps the compiler from dropping reads that only fill the cache
    cdef unsigned long long _seed

    cdef Index intern(self, char* word, Offset length) except -1
    cdef int intern_all(self, char* text, Offset* spans, Offset count, Index* words) except -1
    cdef Index append(self, char* word, Offset length) except -1
    cdef Offset _hash(self, char* word, Offset length) noexcept
    cdef Index _intern_hashed(self, char* word, Offset length, Offset code) except -1


cdef inline bint is_space(char character) noexcept:
    return character == c' ' or c'\t' <= character <= c'\r'
