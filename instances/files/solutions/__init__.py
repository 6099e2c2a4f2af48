"""Reading and writing a solution."""
