"""The problem as a model for a solver or a file."""
