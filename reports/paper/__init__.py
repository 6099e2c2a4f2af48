"""The paper's figures and the audit page."""
