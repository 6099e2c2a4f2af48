"""One module a command. Each defines ``command`` and imports solvers only when it runs."""
