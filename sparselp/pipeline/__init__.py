"""From a Problem to a verified Result: the steps around a method, and what ``auto`` chooses."""
