"""Ordering runs and supervising workers."""
