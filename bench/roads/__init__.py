"""Allocation period by period on a road."""
