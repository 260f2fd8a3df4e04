"""A class for each kind of problem. Its docstring is its entry in docs/problems.md."""
