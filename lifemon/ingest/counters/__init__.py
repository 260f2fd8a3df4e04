"""The rows of a counter file, as one specimen's age and state."""
