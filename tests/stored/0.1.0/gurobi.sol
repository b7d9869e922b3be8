# Solution for model stored model
# Status: optimal
# Objective value = 18.7
x 2
e1 3
int 1
café 1
bin 0
a|b 7
