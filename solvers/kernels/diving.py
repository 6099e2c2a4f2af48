"""From prices to subframes for a region of the vehicles.

A dive alternates the sweeps of ``balancing`` with fixing the vehicle that is surest of its
subframe. Rivals and subframes are given as in ``colouring``.
"""

import math

import numpy as np

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.solvers.kernels.balancing import load_on, rescale
from v2vmatch.solvers.kernels.compiling import FLOAT, INT, kernel, reads, routine, step, writes

_SURE = 0.97  # a vehicle with this share of one subframe is fixed without a sweep
_STRIDE = 7.0  # the largest factor on a share in one step
_NOTHING = 1e-200
_LEAST = 1e-100  # a smaller share could become subnormal, which is slow


@step
def _factors(room: Floats, c: int, demand: Floats) -> None:
    """``balancing``'s price step, on ``room = exp(price / temperature)`` and without logarithms."""
    for a in range(room.shape[1]):
        load = demand[a] + _NOTHING
        rise = max(min(max(load * math.sqrt(load), 1 / _STRIDE), _STRIDE), 1 / room[c, a])
        room[c, a] = min(room[c, a] * rise, 1 / _NOTHING)
        demand[a] = 1 / rise
    for a in range(room.shape[1], len(demand)):
        demand[a] = 1.0


@routine
def _sweep(
    share: Floats,
    total: Floats,
    room: Floats,
    members: Ints,
    begins: Ints,
    ends: Ints,
    choice: Ints,
    demand: Floats,
) -> None:
    """Reprice each clique for its undecided vehicles, and drop the others from its list."""
    for c in range(len(ends)):
        end = begins[c]
        for z in range(begins[c], ends[c]):
            members[end] = members[z]
            end += choice[members[z]] < 0
        ends[c] = end
        if end > begins[c]:
            load_on(share, total, members[begins[c] : end], demand)
            _factors(room, c, demand)
            for z in range(begins[c], end):
                total[members[z]] = rescale(share, members[z], demand) + _NOTHING


@routine
def _favourite(share: Floats, k: int, out: int, factor: Floats) -> int:
    """Scale a vehicle's shares to a sum of 1. With none left, its favourite is to stay out."""
    whole = rescale(share, k, factor)
    if not whole > _NOTHING:
        share[k, out] = 1.0
        return out
    best, most, scale = out, 0.0, 1 / whole
    for a in range(out + 1):
        value = share[k, a] * scale
        share[k, a] = max(value, _LEAST) if value else 0.0
        if value > most:
            best, most = a, value
    return best


@step
def _fix(rivals: Ints, place: Ints, share: Floats, a: int, out: int) -> None:
    if a < out:
        for j in rivals:
            if place[j] >= 0:
                share[place[j], a] = 0.0


@kernel(
    *(reads(INT),) * 4, *(writes(FLOAT, 2),) * 2, writes(INT), reads(INT), reads(FLOAT), INT, INT,
    writes(INT),
)  # fmt: skip
def dive(
    starts: Ints,
    rivals: Ints,
    region: Ints,
    place: Ints,
    share: Floats,
    room: Floats,
    members: Ints,
    begins: Ints,
    noise: Floats,
    first_sweeps: int,
    at_once: int,
    choice: Ints,
) -> None:
    """Choose a subframe for each vehicle of the region. ``choice`` starts at −1.

    ``share``, ``noise``, ``choice`` and the entries of ``members`` go by places in the region.
    Clique ``c`` holds ``members[begins[c] : begins[c + 1]]``. A sweep follows each ``at_once``
    vehicles that were not sure.
    """
    out, total, demand = room.shape[1], np.empty(len(region)), np.empty(share.shape[1])
    ends = np.empty(len(room), np.int64)
    for c in range(len(ends)):
        ends[c] = begins[c + 1]
    ones = np.empty(len(demand))
    for a in range(len(ones)):
        ones[a] = 1.0
    for turn in range(-first_sweeps, len(region)):
        surest, most = -1, -1.0
        for k, i in enumerate(region):
            if choice[k] < 0:
                a = _favourite(share, k, out, ones)
                if turn >= 0 and share[k, a] > _SURE:
                    choice[k] = a
                    _fix(rivals[starts[i] : starts[i + 1]], place, share, a, out)
                elif share[k, a] + noise[k] > most:
                    surest, most = k, share[k, a] + noise[k]
        if surest < 0:
            break
        if turn >= 0:
            choice[surest], i = _favourite(share, surest, out, ones), region[surest]
            _fix(rivals[starts[i] : starts[i + 1]], place, share, choice[surest], out)
        if turn < 0 or turn % at_once == 0:
            for k in range(len(region)):
                if choice[k] < 0:
                    total[k] = rescale(share, k, ones) + _NOTHING
            _sweep(share, total, room, members, begins, ends, choice, demand)
