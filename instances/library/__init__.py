"""The named instances."""
