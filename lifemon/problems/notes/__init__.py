"""A class for each kind of note."""
