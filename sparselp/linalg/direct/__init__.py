"""The Newton system solved by a factorisation.

graph       the Newton matrix W, and the forms that reduce it to K
plan        the choice of form and ordering
reduction   vectors from W to K and back
assembly    the values of K
refinement  one accurate solve
system      the whole, as a ``NewtonSystem``
"""
