Model status
Infeasible

# Primal solution values
None

# Dual solution values
None

# Basis
HiGHS_basis_file v2
None

# Ray (sparselp, version 1)
# Rows 5
gap 0
total 1
a_range 0
cap[1] 0
idle 0
