"""The weights of the scheduler ``reception``: the messages that one more sender costs a subframe.

A link from i to j has the need c = θ·N / P_ij. It survives the noise with probability exp(−c), and
a sender that arrives with I times the noise with probability 1 / (1 + c·I). The kernels sum
losses, not receptions: they are small, so float32 keeps their digits.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from v2vmatch.formulations.arrays import Ints
from v2vmatch.solvers.kernels.compiling import INT, kernel, reads, step, types, writes

Singles = NDArray[np.float32]

LANES = 8  # a row padded to a multiple of this leaves no scalar remainder
_ZERO, _ONE, _INFINITY = np.float32(0), np.float32(1), np.float32(np.inf)
_SINGLE = types.float32
# Below this, x / (1 + x) and x differ by less than float32 rounds a probability.
_LINEAR = np.float32(2.0**-12)


class Links(NamedTuple):
    """What holds for a whole period.

    Attributes
    ----------
    snr
        The mean signal-to-noise ratio between every two vehicles at a gain of 1. It is symmetric.
    start, near
        The vehicles within reach of i are ``near[start[i]:start[i + 1]]``.
    shares, leakage
        The distinct shares of power that pass between subchannels, largest first, and the index
        into them for every two subchannels.
    levels
        The powers on offer, as gains.
    """

    snr: Singles
    start: Ints
    near: Ints
    threshold: np.float32
    shares: Singles
    leakage: Ints
    levels: Singles


class Others(NamedTuple):
    """The vehicles that keep their resources while one cluster is allocated.

    Attributes
    ----------
    sender, subchannel, gain
        A row for each subframe. A row of ``sender`` is filled up with −1, and of ``gain`` with 0.
    place
        Each vehicle's index in the cluster, or −1.
    """

    sender: Ints
    subchannel: Ints
    gain: Singles
    place: Ints


_VECTOR, _MATRIX, _INDICES, _TABLE = (writes(kind, n) for kind in (_SINGLE, INT) for n in (1, 2))
_LINKS = _MATRIX, _INDICES, _INDICES, _SINGLE, _VECTOR, _TABLE, _VECTOR
_OTHERS = _TABLE, _TABLE, _MATRIX, _INDICES
SIGNATURE = types.NamedTuple(_LINKS, Links), types.NamedTuple(_OTHERS, Others)


@step
def _hear(links: Links, others: Others, j: int, heard: Singles) -> None:
    """What j hears of each subframe's s-th sender on each subchannel, in ``heard[s, k·A + a]``."""
    subframes, depth = others.sender.shape
    for s in range(depth):
        for a in range(subframes):
            m = others.sender[a, s]
            power = others.gain[a, s] * links.snr[j, max(m, 0)]
            for k, d in enumerate(links.leakage[others.subchannel[a, s]]):
                heard[s, k * subframes + a] = _INFINITY if m == j else power * links.shares[d]


@step
def _link_loss(need: np.float32, heard: Singles, divisor: Singles, loss: Singles) -> None:
    """Add a link's chance to survive the noise but not the senders, for every resource."""
    for s in range(1, len(heard), 2):  # two at a time halves the stores
        one, two = heard[s], heard[s + 1]
        for e in range(len(divisor)):
            divisor[e] *= (_ONE + need * one[e]) * (_ONE + need * two[e])
    alone, first = np.float32(math.exp(-need)), heard[0]
    for e in range(len(divisor)):
        loss[e] += alone - alone / (divisor[e] * (_ONE + need * first[e]))
        divisor[e] = _ONE


@step
def _own_losses(
    links: Links, others: Others, heard: Singles, divisor: Singles, loss: Singles
) -> None:
    for j in range(len(links.snr)):
        known = False
        for i in links.near[links.start[j] : links.start[j + 1]]:
            if others.place[i] >= 0:
                if not known:
                    _hear(links, others, j, heard)
                    known = True
                for level, gain in enumerate(links.levels):
                    need = links.threshold / (gain * links.snr[j, i])
                    _link_loss(need, heard, divisor, loss[others.place[i], level])


@kernel(*SIGNATURE, writes(_SINGLE, 3))
def own_losses(links: Links, others: Others, loss: Singles) -> None:
    """Add to ``loss[place, level, k·A + a]`` the vehicle's own messages that the others destroy."""
    depth, width = others.sender.shape[1], loss.shape[2]
    heard = np.zeros((depth + 1 - depth % 2, width), np.float32)
    _own_losses(links, others, heard, np.ones(width, np.float32), loss)


@step
def link_chance(
    links: Links, others: Others, a: int, s: int, j: int, need: np.float32
) -> np.float32:
    """That j decodes the s-th sender of subframe a, among the other senders there."""
    leakage, divisor = links.leakage[others.subchannel[a, s]], _ONE
    for t, m in enumerate(others.sender[a]):
        if m == j:
            return _ZERO
        if m >= 0 and t != s:
            power = others.gain[a, t] * links.snr[m, j]
            divisor *= _ONE + need * links.shares[leakage[others.subchannel[a, t]]] * power
    return np.float32(math.exp(-need)) / divisor


@step
def _link_harm(
    shares: Singles,
    chance: np.float32,
    need: np.float32,
    snr: Singles,
    peak: np.float32,
    exact: Singles,
    linear: Singles,
) -> None:
    """Add the harm to one link at each share. Once it is linear, one row serves smaller shares."""
    for d, share in enumerate(shares):
        scale = need * share
        if scale * peak < _LINEAR:
            row, scale = linear[d], need * chance
            for i in range(len(row)):
                row[i] += scale * snr[i]
            return
        row = exact[d]
        for i in range(len(row)):
            row[i] += chance - chance / (_ONE + scale * snr[i])


@step
def _sender_harm(
    links: Links,
    others: Others,
    a: int,
    s: int,
    from_cluster: Singles,
    peak: Singles,
    exact: Singles,
    linear: Singles,
) -> None:
    m = others.sender[a, s]
    for j in links.near[links.start[m] : links.start[m + 1]]:
        need = links.threshold / (others.gain[a, s] * links.snr[m, j])
        chance, snr = link_chance(links, others, a, s, j, need), from_cluster[j]
        for level, gain in enumerate(links.levels):
            _link_harm(links.shares, chance, need * gain, snr, peak[j], exact[level], linear[level])
            if others.place[j] >= 0:  # j itself would be sending, and hear nothing
                for d in range(len(links.shares)):
                    exact[level, d, others.place[j]] += chance


@step
def _spread(shares: Singles, leakage: Ints, exact: Singles, linear: Singles, loss: Singles) -> None:
    """Add one sender's harm at each share to the subchannels that have that share."""
    for d, share in enumerate(shares):
        for larger in range(d + 1):
            for i in range(loss.shape[1]):
                exact[d, i] += share * linear[larger, i]
    for k, d in enumerate(leakage):
        for i in range(loss.shape[1]):
            loss[k, i] += exact[d, i]


@kernel(*SIGNATURE, reads(_SINGLE, 2), reads(_SINGLE), writes(_SINGLE, 4))
def harm(links: Links, others: Others, from_cluster: Singles, peak: Singles, loss: Singles) -> None:
    """Add to ``loss[a, level, k, place]`` the others' messages that the vehicle would destroy.

    ``from_cluster[j, place]`` is the ``snr`` from the cluster's vehicles, and ``peak[j]`` the
    highest of them.
    """
    for a, s in np.argwhere(others.sender >= 0):
        shape = len(links.levels), len(links.shares), loss.shape[3]
        exact, linear = np.zeros(shape, np.float32), np.zeros(shape, np.float32)
        _sender_harm(links, others, a, s, from_cluster, peak, exact, linear)
        leakage = links.leakage[others.subchannel[a, s]]
        for level in range(len(links.levels)):
            _spread(links.shares, leakage, exact[level], linear[level], loss[a, level])
