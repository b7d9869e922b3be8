NAME          stored model
 XU x         gap
 XU int       total
 XL café      a_range
 UL e1
 UL a|b
ENDATA
