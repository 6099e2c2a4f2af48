"""A simulation for each road and seed."""
