"""Sparse LU factors of a basis, with updates.

``BasisLU`` is for Python code and takes any matrix. Kernels cimport the ``Factors`` beneath it.
"""

from sparselp.linalg.lu.basis import BasisLU

__all__ = ["BasisLU"]
