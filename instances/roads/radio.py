"""The radio that every vehicle carries. Powers are in mW unless a name says dB."""

import math

import numpy as np

from v2vmatch.formulations.arrays import Floats
from v2vmatch.instances.rates import BANDWIDTH

FREQUENCY = 5.9  # GHz
POWER_DBM = 23.0
ANTENNA_GAIN_DB = 3.0
ANTENNA_HEIGHT = 1.5  # m
NOISE_FIGURE_DB = 9.0
NOISE_DBM = -174 + 10 * math.log10(BANDWIDTH) + NOISE_FIGURE_DB
NOISE = 10 ** (NOISE_DBM / 10)
MESSAGE_BITS = 200 * 8
SUBFRAME = 1e-3  # s
# The SINR at which B·log2(1 + SINR) just carries one message in one subframe.
THRESHOLD_DB = 10 * math.log10(2 ** (MESSAGE_BITS / (BANDWIDTH * SUBFRAME)) - 1)

_BLOCKS, _BLOCKS_IN_BAND = 7, 50
_EVM = 0.175  # QPSK
_W_DB, _X_DB = 3.0, 6.0  # how much better than the mask V2V studies take a transmitter to be


def received(loss_db: Floats) -> Floats:
    """The power that arrives over a link with this loss."""
    power: Floats = np.exp((POWER_DBM + 2 * ANTENNA_GAIN_DB - loss_db) * (math.log(10) / 10))
    return power


def leakage(subchannels: int) -> Floats:
    """The share of a transmission on one subchannel that lands on each: in-band emission.

    This is the general term of the LTE emission mask, with LTEV2Vsim's parameters, averaged over
    the resource blocks of the subchannel that suffers it.
    """
    blocks_between = np.arange((subchannels - 1) * _BLOCKS)
    skirt_db = 20 * math.log10(_EVM) - 3 - 5 * blocks_between / _BLOCKS - _W_DB
    floor_db = -25 - 10 * math.log10(_BLOCKS_IN_BAND / _BLOCKS) - _X_DB
    share = 10 ** (np.maximum(skirt_db, floor_db) / 10)
    by_offset = np.concatenate([[1.0], share.reshape(-1, _BLOCKS).mean(axis=1)])
    index = np.arange(subchannels)
    shares: Floats = by_offset[np.abs(index[:, None] - index)]
    return shares
