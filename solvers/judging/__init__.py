"""Judging a solver's own answer, and finishing it afterwards."""
