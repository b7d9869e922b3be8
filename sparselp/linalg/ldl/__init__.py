"""The built-in factorisation: a threaded supernodal LDLᵀ that repairs pivots as it goes.

It serves positive semidefinite and quasi-definite matrices, which can be factored in any order.

    supernodes    the layout of the panels
    schedule      which thread may do what
    factor        the storage, and the threads that fill it
    numeric       the arithmetic of one panel
    substitution  the solves
    tiles.h       their innermost loops, in vector instructions
"""

from sparselp.linalg.ldl.factor import LDL
from sparselp.linalg.ldl.supernodes import predicted_bytes

__all__ = ["LDL", "predicted_bytes"]
