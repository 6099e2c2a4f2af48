"""The paper's experiments and the audit of its claims."""
