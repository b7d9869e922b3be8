"""Karmarkar's projective method, after section 11.4.1 of Murty's book.

The LP becomes: minimise c·x over the points of a simplex that lie in a subspace A x = 0. With z a
lower bound on the optimum, each step lowers the potential

    N log(c·x - z) - Σ log xⱼ,

which can fall without limit only if c·x tends to z. A projective map takes the iterate to the
centre of the simplex, where a long step of steepest descent is safe.

    coordinates   nonnegative variables for columns with any bounds
    form          the simplex, the artificial column, and A as an implicit operator
    products      the operator's compiled products
    point         a point of the simplex, and its measures
    projection    projections onto the null space of A D, from one sparse Newton system
    direction     steepest descent after the projective map, and the search around it
    duals         the lower bound that any multipliers prove
    bounds        the choices of z
    steps         the choices of step length
    metric        the scaling D, exact or lazy
    pair          an LP joined to its dual, so that the optimum is zero
    iteration     one step, from those parts
    loop          when to stop, and what to claim
"""
