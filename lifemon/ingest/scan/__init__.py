"""Watching files change: what is new, corrected or gone since they were last read."""
