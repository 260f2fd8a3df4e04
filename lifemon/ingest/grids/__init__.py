"""Each format's bytes, as rows of text cells."""
