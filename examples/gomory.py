"""Solve a small integer program by Gomory's fractional cuts, read off the simplex tableau.

All data are whole, so at a whole x each variable's distance s from its bound is whole too. A row
of the tableau says x_B + Σ a s = b. Hence Σ frac(a) s ≥ frac(b), which the vertex (s = 0) breaks.
"""

import numpy as np

import sparselp

PROFITS = [8, 5, 7]
NEEDS = [[9, 5, 6], [1, 1, 2], [3, 4, 1]]
STOCK = [47, 10, 20]
WHOLE = 1e-6


def cut(model, result, i):
    """The cut from row i, as ``row @ x <= bound`` in whole numbers."""
    lp, basis = model.problem, model.basis
    at_upper = np.concatenate([basis.col_status, basis.row_status]) == 2
    sign = np.where(at_upper, -1, 1)
    values = np.concatenate([result.x, result.row_activity])
    # Rounding the row down leaves the same cut: x_B + Σ floor(a) s ≤ floor(b).
    weights = sign * np.floor(sign * model.tableau_row(i) + WHOLE)
    cols = lp.c.size
    return weights[:cols] + weights[cols:] @ lp.A, np.floor(weights @ values + WHOLE)


def main():
    model = sparselp.Model(sparselp.Problem(PROFITS, NEEDS, -np.inf, STOCK, maximize=True))
    while True:
        result = model.solve()
        print(f"{result.objective:8.4f} at {result.x.round(4)}")
        values = np.concatenate([result.x, result.row_activity])[model.basic_variables()]
        distance = abs(values - values.round())
        if distance.max() < WHOLE:
            return result.x.round()
        row, bound = cut(model, result, distance.argmax())
        model.add_rows(row, -np.inf, bound)


if __name__ == "__main__":
    main()
