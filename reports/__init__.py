"""Turns records into tables, figures and pages. Runs no solver."""
