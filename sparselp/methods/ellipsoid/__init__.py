"""The ellipsoid method, after section 11.4.3 of Murty's book.

An ellipsoid holds every point still of interest. A constraint that its centre violates cuts it,
and the least ellipsoid around what is left has less volume by a fixed factor.

The dense shape makes such cuts one at a time:

    formulations   the LP as a search for a point among walls
    flat           elimination of the equations
    cuts           the compiled loop
    search         the growing box

The sparse shape is a weight on each wall, and a step moves them all:

    shape          the sparse matrix, its factor, and the walls' widths
    weighted       one step
    sparse_search  the growing box and penalty, and when to stop

Both end with the step in ``terminal``.
"""
