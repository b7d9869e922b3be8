"""Solution files: written in HiGHS's or Gurobi's format, and read in those of six solvers."""

from sparselp.formats.solution.claim import Solution
from sparselp.formats.solution.reader import read_solution
from sparselp.formats.solution.writer import STYLES, write_solution

__all__ = ["STYLES", "Solution", "read_solution", "write_solution"]
