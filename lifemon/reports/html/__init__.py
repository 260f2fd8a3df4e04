"""Pages. The templates lay the blocks out."""
