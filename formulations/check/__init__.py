"""The exact checker."""
