"""Everything that works on a basis: simplex, crossover and purification.

``working`` holds a basis and its solution, on the scaled ``matrix`` and ``data``. ``dual`` and
``primal`` take single steps on it, and ``stages`` steers them to an answer.
"""
