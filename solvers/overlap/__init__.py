"""Overlapping clusters."""
