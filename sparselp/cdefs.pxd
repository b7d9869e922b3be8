# Array types of the compiled kernels. Naming them keeps slices such as double[::1] out of
# annotations, where mypy cannot read them.

from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t

ctypedef int32_t Index  # a row or a column, or a position in a Problem's matrix
ctypedef int64_t Offset  # a position in a factor, which may pass 2**31

ctypedef double[::1] Doubles
ctypedef Index[::1] Indices
ctypedef Offset[::1] Offsets
ctypedef int8_t[::1] Flags
ctypedef const double[::1] ConstDoubles
ctypedef const Index[::1] ConstIndices
ctypedef const Offset[::1] ConstOffsets
ctypedef const int8_t[::1] ConstFlags
ctypedef const uint8_t[::1] ConstBytes

ctypedef double* DoublePointer
ctypedef Index* IndexPointer
ctypedef Offset* OffsetPointer
