"""Random edits, played on a Model and on dense arrays, whose cold solve is the reference."""

import copy
import pickle

import numpy as np
import pytest
import scipy.sparse as sp

import sparselp
from sparselp import Model, Problem, gallery

FORMATS = (np.array, sp.csr_array, sp.csc_array, sp.coo_array, np.ndarray.tolist)


class Game:
    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        lp = gallery.random_lp(seed, 8, 10, kind=gallery.RANDOM_KINDS[seed % 4])
        self.model, self.maximize = Model(lp), lp.maximize
        self.A = lp.A.toarray()
        self.rows = np.array([lp.row_lower, lp.row_upper])
        self.cols = np.array([lp.col_lower, lp.col_upper, lp.c])

    def some(self, axis):
        count = self.A.shape[axis]
        return self.rng.permutation(count)[: self.rng.integers(1, 3)]

    def numbers(self, *shape):
        return self.rng.integers(-4, 5, shape) * (self.rng.random(shape) < 0.6) * 1.0

    def bounds(self, count):
        sides = self.rng.integers(0, 30, (2, count)) * (self.rng.random((2, count)) < 0.8)
        return np.where(self.rng.random((2, count)) < 0.2, np.inf, sides) * [[-1], [1]]

    def spelled(self, A):
        return FORMATS[self.rng.integers(len(FORMATS) - (A.size == 0))](A)

    def set_costs(self):
        cols = self.some(1)
        self.cols[2, cols] = values = self.numbers(cols.size)
        self.model.set_costs(cols, values)

    def set_col_bounds(self):
        cols = self.some(1)
        self.cols[:2, cols] = bounds = self.bounds(cols.size)
        self.model.set_col_bounds(cols, *bounds)

    def set_row_bounds(self):
        rows = self.some(0)
        self.rows[:, rows] = bounds = self.bounds(rows.size)
        self.model.set_row_bounds([f"R{i}" for i in rows], *bounds)

    def set_coefficients(self):
        if self.A.size:
            rows, cols = (self.rng.integers(count, size=4) for count in self.A.shape)
            self.A[rows, cols] = values = self.numbers(4)
            self.model.set_coefficients(rows, cols, values)

    def add_rows(self):
        A, bounds = self.numbers(2, self.A.shape[1]), self.bounds(2)
        assert self.model.add_rows(self.spelled(A), *bounds)[0] == len(self.A)
        self.A, self.rows = np.vstack([self.A, A]), np.hstack([self.rows, bounds])

    def add_cols(self):
        A, c, bounds = self.numbers(len(self.A), 2), self.numbers(2), self.bounds(2)
        assert self.model.add_cols(c, self.spelled(A), *bounds)[0] == self.A.shape[1]
        self.A, self.cols = np.hstack([self.A, A]), np.hstack([self.cols, [*bounds, c]])

    def delete_rows(self):
        rows = self.some(0)
        self.A, self.rows = np.delete(self.A, rows, 0), np.delete(self.rows, rows, 1)
        self.model.delete_rows(rows)

    def delete_cols(self):
        cols = self.some(1)
        self.A, self.cols = np.delete(self.A, cols, 1), np.delete(self.cols, cols, 1)
        self.model.delete_cols(cols)

    def turn_round(self):
        self.model.maximize = self.maximize = not self.maximize

    def stop_early(self):
        self.model.solve(max_iterations=1)

    def look(self):
        assert (self.model.problem.A.toarray() == self.A).all()

    def move_house(self):
        twin = self.rng.choice([copy.copy, lambda model: pickle.loads(pickle.dumps(model))])
        self.model = twin(self.model)

    MOVES = (
        *(set_costs, set_col_bounds, set_row_bounds, set_coefficients, add_rows, add_cols),
        *(delete_rows, delete_cols, turn_round, stop_early, look, move_house),
    )

    def problem(self):
        lower, upper, c = self.cols
        senses = {"maximize": self.maximize, "offset": self.model.offset}
        return Problem(c, self.A, *self.rows, lower, upper, **senses)


@pytest.mark.parametrize("seed", range(16))
def test_each_answer_is_that_of_a_cold_solve(seed):
    game = Game(seed)
    game.model.solve()
    for _ in range(25):
        for move in game.rng.choice(Game.MOVES, game.rng.integers(1, 4)):
            move(game)
        lp, result = game.problem(), game.model.solve()
        cold = sparselp.solve(lp)
        assert result.status == cold.status
        assert result.status.proven
        assert result.row_activity == pytest.approx(game.A @ result.x, abs=1e-8)
        if result.status == "optimal":
            assert result.objective == pytest.approx(cold.objective, rel=1e-7, abs=1e-7)
            assert lp.A.T @ result.row_dual + result.col_dual == pytest.approx(lp.c, abs=1e-8)
            assert result.basis is not None
        if game.model.basis is not None and len(game.A):
            full = np.hstack([game.A, -np.eye(len(game.A))])
            tableau = np.linalg.solve(full[:, game.model.basic_variables()], full)
            i, j = map(game.rng.integers, full.shape)
            assert game.model.tableau_row(i) == pytest.approx(tableau[i], rel=1e-7, abs=1e-8)
            assert game.model.tableau_col(j) == pytest.approx(tableau[:, j], rel=1e-7, abs=1e-8)
