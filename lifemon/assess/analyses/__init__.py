"""The analyses that inform a reader but decide no stop."""
