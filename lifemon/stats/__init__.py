"""Numerics on arrays: numpy and scipy only, no I/O."""
