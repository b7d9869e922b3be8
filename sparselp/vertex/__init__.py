"""Everything that works on a basis: simplex, crossover and purification.

Python steers, on the arrays of a ``WorkingLP``. The compiled kernels (``tableau``, ``dual``,
``primal``) pivot on those same arrays until the factors wear out or something needs a decision.
"""
