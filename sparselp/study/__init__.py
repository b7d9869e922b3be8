"""Performance studies: benchmark sets, peer solvers, runs and reports."""
