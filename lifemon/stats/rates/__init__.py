"""Competing failure modes at constant rates."""
