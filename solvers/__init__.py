"""Runs a model and returns a result. One file a solver, one registry."""
