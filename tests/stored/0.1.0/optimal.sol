Model status
Optimal

# Primal solution values
Feasible
Objective 18.7
# Columns 6
x 2
e1 3
int 1
café 1
bin 0
a|b 7
# Rows 5
gap 1
total 5
a_range 4
cap[1] 7
idle 7

# Dual solution values
Feasible
# Columns 6
x 0
e1 2.5
int 0
café 0
bin 0
a|b 0.1
# Rows 5
gap 1
total 2
a_range -2
cap[1] 0
idle 0

# Basis
HiGHS_basis_file v2
Valid
# Columns 6
x 1
e1 2
int 1
café 1
bin 0
a|b 2
# Rows 5
gap 2
total 2
a_range 0
cap[1] 1
idle 1
