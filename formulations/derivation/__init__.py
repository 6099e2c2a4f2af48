"""The paper's equations as code."""
