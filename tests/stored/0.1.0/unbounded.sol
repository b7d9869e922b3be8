Model status
Unbounded

# Primal solution values
Feasible
Objective 12.900070991522673
# Columns 6
x 2.8484883847683187
e1 2.151511615231677
int 2.9294154370008108
café 3.644070372252958
bin 0
a|b 16.93382980645253
# Rows 5
gap -0.08092705223249208
total 4.999999999999996
a_range 5.795581987484635
cap[1] 11.573485809253764
idle 16.93382980645253

# Dual solution values
None

# Basis
HiGHS_basis_file v2
None

# Ray (sparselp, version 1)
# Columns 6
x 0
e1 0
int 0
café 0
bin 0
a|b 1
