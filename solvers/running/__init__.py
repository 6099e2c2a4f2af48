"""Finding a solver by name and running it."""
