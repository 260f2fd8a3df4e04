"""The rows of a log or a sheet, as observations."""
