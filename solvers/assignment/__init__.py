"""Disjoint clusters as an assignment problem."""
