"""The Newton system solved by a factorisation: plan its form, reduce it, factor, refine."""
