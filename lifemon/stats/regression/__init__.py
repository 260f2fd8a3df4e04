"""Lives whose log is a straight line in up to three stresses, or in none, plus a scatter."""
