"""The report of a road simulation."""
