"""Bytes to tables to observations and flaws. No database."""
