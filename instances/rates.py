"""The paper's rate formula."""

import numpy as np

from v2vmatch.formulations.arrays import Floats

BANDWIDTH = 1.26e6  # Hz: seven resource blocks


def rate(sinr: Floats, bandwidth: float = BANDWIDTH) -> Floats:
    """``B·log2(1 + SINR)`` in bit/s, from a linear SINR."""
    return bandwidth * np.log2(1 + sinr)


def rate_from_db(sinr_db: Floats, bandwidth: float = BANDWIDTH) -> Floats:
    """The same from a SINR in dB."""
    return rate(10 ** (sinr_db / 10), bandwidth)
