"""Separate random streams, so that no draw depends on which schedulers run."""

from enum import IntEnum

import numpy as np


class Draw(IntEnum):
    DROP = 0
    SHADOWING = 1
    RESOURCE_FADING = 2
    LINK_FADING = 3
    START = 4
    SCHEDULER = 5
    DECODING = 6


def stream(seed: int, draw: Draw, period: int = 0) -> np.random.Generator:
    """The generator for one purpose in one period."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(draw, period)))
