"""Confidence bounds on a fit."""
