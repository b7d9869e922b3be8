"""Reversible changes to a problem. Each holds the new ``problem`` and can ``undo`` an Outcome."""
