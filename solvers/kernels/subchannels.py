"""For the scheduler ``reception``: all senders of a subframe change subchannels together.

They belong to different clusters, so no cluster's step can do that. The search adds up the harm
between every two senders. Its result is taken only if the exact expected receptions rise.
"""

import math

import numpy as np

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.solvers.kernels.compiling import FLOAT, kernel, step
from v2vmatch.solvers.kernels.receptions import SIGNATURE, Links, Others, link_chance

_MOST_SENDERS = 16
_MOST_NODES = 4000  # of one subframe's search: all of it for 7 senders on 3 subchannels


@step
def _pair_harm(links: Links, others: Others, a: int, harm: Floats) -> None:
    """Add to ``harm[s, t, d]`` the messages that senders s > t cost each other at the share d."""
    for s in range(len(harm)):
        m = others.sender[a, s]
        for j in links.near[links.start[m] : links.start[m + 1]]:
            need = links.threshold / (others.gain[a, s] * links.snr[m, j])
            alone = math.exp(-need)
            for t in range(len(harm)):
                if t != s:
                    x = need * others.gain[a, t] * links.snr[others.sender[a, t], j]
                    for d, share in enumerate(links.shares):
                        harm[max(s, t), min(s, t), d] += alone * x * share / (1 + x * share)


@step
def _added(harm: Floats, leakage: Ints, choice: Ints, s: int) -> float:
    total = 0.0
    for t in range(s):
        total += harm[s, t, leakage[choice[s], choice[t]]]
    return total


@step
def _search(harm: Floats, leakage: Ints, best: Ints, choice: Ints, before: Floats) -> bool:
    """Depth first for less harm than that of ``best``, which it overwrites."""
    least, found = 0.0, False
    for sender in range(len(harm)):
        least += _added(harm, leakage, best, sender)
    s, choice[0], before[0] = 0, -1, 0.0
    for _ in range(_MOST_NODES):
        while s >= 0 and choice[s] + 1 == len(leakage):
            s -= 1
        if s < 0:
            break
        choice[s] += 1
        total = before[s] + _added(harm, leakage, choice, s)
        if total < least and s + 1 < len(harm):
            s += 1
            choice[s], before[s] = -1, total
        elif total < least:
            least, found = total, True
            for t in range(len(harm)):
                best[t] = choice[t]
    return found


@step
def _receptions(links: Links, others: Others, a: int, senders: int) -> float:
    total = 0.0
    for s in range(senders):
        m = others.sender[a, s]
        for j in links.near[links.start[m] : links.start[m + 1]]:
            need = links.threshold / (others.gain[a, s] * links.snr[m, j])
            total += float(link_chance(links, others, a, s, j, need))
    return total


@kernel(*SIGNATURE, FLOAT)
def improve(links: Links, others: Others, least_gain: float) -> None:
    """Change ``others.subchannel`` in each subframe where that gains so many receptions."""
    best, choice = np.empty(_MOST_SENDERS, np.int64), np.empty(_MOST_SENDERS, np.int64)
    before = np.empty(_MOST_SENDERS)
    for a in range(len(others.sender)):
        senders, present = 0, others.subchannel[a]
        while senders < len(present) and others.sender[a, senders] >= 0:
            senders += 1
        if not 2 <= senders <= _MOST_SENDERS:
            continue
        harm = np.zeros((senders, senders, len(links.shares)))
        _pair_harm(links, others, a, harm)
        for s in range(senders):
            best[s] = present[s]
        if _search(harm, links.leakage, best, choice, before):
            needed = _receptions(links, others, a, senders) + least_gain
            for s in range(senders):
                present[s], best[s] = best[s], present[s]
            if _receptions(links, others, a, senders) < needed:
                for s in range(senders):
                    present[s] = best[s]
