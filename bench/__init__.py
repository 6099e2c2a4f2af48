"""Runs experiments and stores their records."""
