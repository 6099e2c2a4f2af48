"""The radio that every vehicle carries. Powers are in mW unless a name says dB."""

import math
from dataclasses import dataclass

import numpy as np

from v2vmatch.formulations.arrays import Floats
from v2vmatch.instances.rates import BANDWIDTH

FREQUENCY = 5.9  # GHz
ANTENNA_HEIGHT = 1.5  # m
NOISE_FIGURE_DB = 9.0
MESSAGE_BITS = 200 * 8
SUBFRAME = 1e-3  # s
# The SINR at which B·log2(1 + SINR) just carries one message in one subframe.
THRESHOLD_DB = 10 * math.log10(2 ** (MESSAGE_BITS / (BANDWIDTH * SUBFRAME)) - 1)

_BLOCKS_IN_BAND = 50
_EVM = 0.175  # QPSK
_W_DB, _X_DB = 3.0, 6.0  # how much better than the mask V2V studies take a transmitter to be


def from_db(db: float) -> float:
    """A factor from dB, or mW from dBm."""
    return float(10 ** (db / 10))


@dataclass(frozen=True)
class ErrorCurve:
    """The share of messages lost at each SINR: linear between the points, and 1 below them."""

    sinr_db: tuple[float, ...]
    lost: tuple[float, ...]

    def __call__(self, sinr: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            lost: Floats = np.interp(10 * np.log10(sinr), self.sinr_db, self.lost, left=1.0)
        return lost


@dataclass(frozen=True)
class Radio:
    """Sender and receiver.

    Attributes
    ----------
    noise_dbm, blocks
        The noise in one subchannel, and its resource blocks of 180 kHz.
    emission
        Whether a sender leaks into the other subchannels.
    sensitivity_dbm
        A weaker message is lost, whatever its SINR.
    error_curve
        It includes the fading, so it replaces both the Rayleigh draw and the SINR threshold.
    """

    power_dbm: float = 23.0
    antenna_gain_db: float = 3.0
    noise_dbm: float = -174 + 10 * math.log10(BANDWIDTH) + NOISE_FIGURE_DB
    blocks: int = 7
    emission: bool = True
    sensitivity_dbm: float = -math.inf
    error_curve: ErrorCurve | None = None

    @property
    def noise(self) -> float:
        return from_db(self.noise_dbm)

    def received(self, loss_db: Floats) -> Floats:
        """The power that arrives over a link with this loss."""
        db = self.power_dbm + 2 * self.antenna_gain_db - loss_db
        power: Floats = np.exp(db * (math.log(10) / 10))
        return power

    def gain(self, power_dbm: Floats) -> Floats:
        """These sending powers as factors of the radio's own."""
        gain: Floats = 10 ** ((power_dbm - self.power_dbm) / 10)
        return gain

    def leakage(self, subchannels: int) -> Floats:
        """The share of a transmission on one subchannel that lands on each: in-band emission.

        This is the general term of the LTE emission mask, with LTEV2Vsim's parameters, averaged
        over the resource blocks of the subchannel that suffers it.
        """
        blocks_between = np.arange((subchannels - 1) * self.blocks)
        skirt_db = 20 * math.log10(_EVM) - 3 - 5 * blocks_between / self.blocks - _W_DB
        floor_db = -25 - 10 * math.log10(_BLOCKS_IN_BAND / self.blocks) - _X_DB
        share = self.emission * 10 ** (np.maximum(skirt_db, floor_db) / 10)
        by_offset = np.concatenate([[1.0], share.reshape(-1, self.blocks).mean(axis=1)])
        index = np.arange(subchannels)
        shares: Floats = by_offset[np.abs(index[:, None] - index)]
        return shares
