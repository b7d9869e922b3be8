"""Cut rolls into ordered widths with the least waste, by Gilmore and Gomory's column generation.

A column is a pattern: how many pieces of each width one roll yields. There are too many to list,
so the duals price the pieces, and a knapsack finds the pattern that is worth more than a roll.
"""

import numpy as np

import sparselp

ROLL = 100
WIDTHS = np.array([45, 36, 31, 14])
ORDERS = np.array([97, 610, 395, 211])


def best_pattern(prices):
    """The most valuable way to cut a roll, by dynamic programming over its length."""
    best = [np.zeros(WIDTHS.size)]
    for length in range(1, ROLL + 1):
        pieces = zip(WIDTHS, np.eye(WIDTHS.size), strict=True)
        longer = [best[length - width] + piece for width, piece in pieces if width <= length]
        best.append(max([best[-1], *longer], key=prices.dot))
    return best[ROLL]


def main():
    one_width = np.diag(ROLL // WIDTHS)
    model = sparselp.Model(sparselp.Problem(np.ones(WIDTHS.size), one_width, ORDERS, np.inf))
    while True:
        result = model.solve()
        pattern = best_pattern(result.row_dual)
        if result.row_dual @ pattern <= 1 + 1e-9:
            break
        model.add_cols(1.0, pattern)
    for pattern, rolls in zip(model.problem.A.T.toarray(), result.x, strict=True):
        if rolls > 0:
            print(f"{rolls:7.2f} rolls cut into", *np.repeat(WIDTHS, pattern.astype(int)))
    print(f"{result.objective:7.2f} rolls in all")
    return result.objective


if __name__ == "__main__":
    main()
