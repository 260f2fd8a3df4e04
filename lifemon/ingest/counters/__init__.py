"""The rows of a counter file, as the age, state and path of each specimen in it."""
