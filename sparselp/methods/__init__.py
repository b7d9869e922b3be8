"""The LP methods. Each has one entry, ``run(problem, context)``, and imports no other method."""
