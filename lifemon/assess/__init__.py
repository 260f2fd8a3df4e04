"""Observations to specimens to trace to verdict. Pure: no I/O and no clock."""
