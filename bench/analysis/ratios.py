"""Means of times, and quotients of such means with confidence intervals."""

from collections.abc import Sequence

import numpy as np

from v2vmatch.bench.analysis.records.timings import Ratio
from v2vmatch.formulations.support.student import student_margin


def shifted_mean(times: Sequence[float], shift: float = 0.0) -> float:
    """The geometric mean of ``times + shift``, less the shift."""
    return float(np.exp(np.log(np.add(times, shift)).mean()) - shift)


def paired_ratio(above: Sequence[float], below: Sequence[float], shift: float = 0.0) -> Ratio:
    """The quotient of two shifted geometric means over the same instances.

    The interval is Student's, on the logarithm of the quotient, linearised over the instances.
    Without a shift it is the paired t interval.
    """
    top, bottom = shifted_mean(above, shift), shifted_mean(below, shift)
    count = len(above)
    if count < 2:
        return Ratio(top / bottom, None)
    influence = np.log(np.add(above, shift)) * (1 + shift / top)
    influence -= np.log(np.add(below, shift)) * (1 + shift / bottom)
    margin = student_margin(influence.std(ddof=1) / np.sqrt(count), count - 1)
    factor = float(np.exp(min(margin, 100.0)))
    return Ratio(top / bottom, (top / bottom / factor, top / bottom * factor))
