"""Student's confidence interval."""

from scipy.special import stdtrit


def student_margin(standard_error: float, degrees: int, risk: float = 0.05) -> float:
    """Half the width of the interval that misses the true value with probability ``risk``."""
    return float(stdtrit(degrees, 1 - risk / 2) * standard_error)
