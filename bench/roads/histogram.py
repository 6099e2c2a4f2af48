"""A sample of any length in a fixed amount of memory."""

from collections import Counter

import numpy as np

from v2vmatch.bench.roads.records import Histogram
from v2vmatch.formulations.arrays import Floats


class RunningHistogram:
    """Counts of values, rounded to so many decimal ``places`` and then significant ``digits``."""

    def __init__(self, places: int, digits: int) -> None:
        self._places, self._digits = places, digits
        self._counts: Counter[float] = Counter()
        self._sum = self._maximum = 0.0

    def __bool__(self) -> bool:
        return bool(self._counts)

    def add(self, values: Floats) -> None:
        rounded, counts = np.unique(np.round(values, self._places), return_counts=True)
        for value, count in zip(rounded.tolist(), counts.tolist(), strict=True):
            self._counts[float(f"{value:.{self._digits}g}")] += count
        self._sum += float(values.sum())
        self._maximum = float(values.max(initial=self._maximum))

    def histogram(self) -> Histogram:
        values, counts = zip(*sorted(self._counts.items()), strict=True)
        return Histogram(values, counts, self._sum / sum(counts), self._maximum)
