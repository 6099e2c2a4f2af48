"""Sweeps of solvers, families, sizes and seeds in worker processes."""
