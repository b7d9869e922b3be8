"""Sparse linear algebra: the Newton-system seam, its back ends, orderings and the basis LU."""
