"""What one cell says: a number, an age, a date or an outcome."""
