"""Simulated rigs, watched by the real daemon."""
