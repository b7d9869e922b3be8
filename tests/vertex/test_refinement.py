from fractions import Fraction

import numpy as np
import pytest

from sparselp import Basis, Problem, Status
from sparselp.outcome import Outcome
from sparselp.verify import Verifier
from sparselp.vertex.refinement import refined

TINY, STEP = 2.0**-30, 2.0**16


def huge_vertex(least, maximize=False):
    """x = STEP + y and x = (1 + TINY) y meet near 7e13. There the third row is STEP."""
    A, sign = [[3, -3], [1, -1 - TINY], [1, -1]], -1 if maximize else 1
    lp = Problem(
        [0, -sign], A, [3 * STEP, 0, least * STEP], [3 * STEP, np.inf, np.inf], maximize=maximize
    )
    basis = Basis(np.int8([0, 0, 1]), np.int8([1, 1]))
    return Verifier(lp), Outcome(Status.OPTIMAL, np.zeros(2), np.zeros(3), np.zeros(2), basis=basis)


@pytest.mark.parametrize("maximize", [False, True])
def test_a_huge_vertex_is_found_to_the_last_digit(maximize):
    verifier, vertex = huge_vertex(0.5, maximize)
    found = refined(verifier, vertex, 1e-8)
    assert found.x.tolist() == [STEP / TINY + STEP, STEP / TINY]
    assert abs(found.row_dual[0]) == float(1 / (3 * Fraction(TINY)))
    assert found.exact
    assert verifier.proves(found, 1e-8)


def test_a_violation_below_the_rounding_of_the_terms_is_seen():
    assert not refined(*huge_vertex(1 + 1e-6), 1e-8).exact


def test_a_basis_that_is_not_optimal_is_not_confirmed():
    verifier, vertex = huge_vertex(0.5)
    verifier.problem.c[1] = 1
    assert not refined(verifier, vertex, 1e-8).exact
