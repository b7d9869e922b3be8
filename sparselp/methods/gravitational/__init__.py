"""Murty's gravitational method, after section 11.4.4 of his book.

A small ball is let go inside the feasible set and falls along the objective, sliding on the walls
that it meets. Where it comes to rest, the forces of the walls are a dual solution.

    drop          the vessel, and the loop of moves
    path          how far one move goes
    projection    the chapter's direction rule; steepest descent is linalg.nearest_point itself
    fall          what to do at a halt or on an endless half-line
"""
