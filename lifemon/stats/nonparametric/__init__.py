"""Estimates and tests that assume no distribution."""
