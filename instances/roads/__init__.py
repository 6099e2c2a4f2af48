"""Positions, clusters and radio models."""
