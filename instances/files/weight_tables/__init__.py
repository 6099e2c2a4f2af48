"""Finding the weights in a table."""
