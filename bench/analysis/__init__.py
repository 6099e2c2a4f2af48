"""Fits and verdicts computed from stored records."""
