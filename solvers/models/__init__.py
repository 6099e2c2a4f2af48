"""General solvers on a model."""
