"""How fresh each vehicle's news of its neighbours is: inter-reception time, age, blind spots."""

import numpy as np

from v2vmatch.bench.roads.histogram import RunningHistogram
from v2vmatch.bench.roads.pairs import Pairs
from v2vmatch.bench.roads.records import PERIOD
from v2vmatch.formulations.arrays import Bools, Floats

_LONGEST_BLIND_SPOT = 100  # periods


class Awareness:
    """A clock for each ordered pair within the awareness range. It is dropped when they part."""

    def __init__(self) -> None:
        self.inter_reception_time, self.data_age = RunningHistogram(3, 3), RunningHistogram(3, 3)
        self._missed = np.zeros(0, np.int64)  # periods in a row without a reception
        self._delay = np.zeros(0)  # of the last message received, from its birth; NaN if none
        self._by_missed = np.zeros(_LONGEST_BLIND_SPOT + 1, np.int64)

    def add(self, pairs: Pairs, received: Bools, delay: Floats) -> None:
        """One period: which ``aware`` pairs received, and how long after the period's start."""
        missed = np.append(self._missed, 0)[pairs.earlier]
        before = np.append(self._delay, np.nan)[pairs.earlier]
        again = received & ~np.isnan(before)
        age = (missed[again] + 1) * PERIOD + delay[again]
        self.data_age.add(age)
        self.inter_reception_time.add(age - before[again])
        self._missed, self._delay = (
            np.where(received, 0, missed + 1),
            np.where(received, delay, before),
        )
        capped = np.minimum(self._missed, _LONGEST_BLIND_SPOT)
        self._by_missed += np.bincount(capped, minlength=len(self._by_missed))

    def blind_spots(self) -> tuple[float, ...] | None:
        """The share of pairs, at the periods' ends, with no reception for 1, 2, … periods."""
        at_least = self._by_missed[::-1].cumsum()[::-1]
        return tuple((at_least[1:] / at_least[0]).tolist()) if at_least[0] else None
