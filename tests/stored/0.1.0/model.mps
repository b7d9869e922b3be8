NAME          stored model
OBJSENSE
    MAX
ROWS
 N  COST
 G  gap
 E  total
 G  a_range
 L  cap[1]
 L  idle
COLUMNS
    x         COST      3
    x         gap       1
    x         total     1
    x         cap[1]    1
    e1        COST      2.5
    e1        total     1
    e1        a_range   1
    e1        cap[1]    1
    int       COST      -1
    int       gap       -1
    int       cap[1]    1
    café      COST      -2
    café      a_range   1
    café      cap[1]    1
    bin       cap[1]    0.3333333333333333
    bin       idle      1
    MARKER    'MARKER'                 'INTORG'
    a|b       COST      0.1
    a|b       idle      1
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       COST      -7.5
    RHS       gap       -1
    RHS       total     5
    RHS       a_range   4
    RHS       cap[1]    99
    RHS       idle      1e+30
RANGES
    RNG       gap       2
    RNG       a_range   5
BOUNDS
 UP BND       x         4
 MI BND       e1
 UP BND       e1        3
 FR BND       int
 FX BND       bin       0
 LO BND       a|b       -2
 UP BND       a|b       7
ENDATA
