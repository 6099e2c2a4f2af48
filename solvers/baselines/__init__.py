"""The paper's other algorithms."""
