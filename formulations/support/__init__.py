"""Small functions that know nothing of the problem."""
