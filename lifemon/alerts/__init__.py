"""Wording and delivery of alerts, with one small module for each transport."""
