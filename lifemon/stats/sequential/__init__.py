"""Tests that are looked at again and again: their risk, and how they may end."""
