from sparselp.cdefs cimport Index

# What a stretch of bounds says of a direction. The limits are reciprocals, and at least a half.
cdef struct Tally:
    double primal_limit, dual_limit
    Index primal_blocker, dual_blocker
    double z_ds, s_dz, ds_dz
