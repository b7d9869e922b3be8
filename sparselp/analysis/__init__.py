"""What can be learnt beyond a solve: ranging, conflicts and proofs in rational arithmetic."""
