"""A certificate as a proof in VIPR, the format of exact MIP solvers."""
