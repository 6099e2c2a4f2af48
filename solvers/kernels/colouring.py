"""Any allocation of overlapping clusters, or a clique that rules one out. Weights play no part.

Vehicle ``i`` conflicts with ``rivals[starts[i] : starts[i + 1]]``, and is itself among them.
A vehicle that is left out has the subframe one past the last, and an undecided one −1.
"""

import numpy as np

from v2vmatch.formulations.arrays import Bools, Floats, Ints
from v2vmatch.solvers.kernels.compiling import FLOAT, INT, kernel, reads, step, typed, types, writes

_BLOCK = 256  # vehicles that share a stored maximum of urgency
_SAMPLE = 8  # left-out vehicles that one move of the tabu search chooses from
_TENURE = 12  # moves for which a vehicle may not return to its subframe, at most
_ALLOWED = reads(types.boolean, 2)


@step
def _draw(state: Ints) -> int:
    """Park and Miller's generator."""
    state[0] = state[0] * 48271 % 2147483647
    return int(state[0])


@step
def _first_largest(values: Floats, begin: int, end: int) -> int:
    best = begin
    for i in range(begin, min(end, len(values))):
        if values[i] > values[best]:
            best = i
    return best


@kernel(_ALLOWED, reads(INT), reads(INT), writes(FLOAT), writes(INT, 2), writes(INT))
def dsatur(
    allowed: Bools, starts: Ints, rivals: Ints, urgency: Floats, holders: Ints, subframe: Ints
) -> None:
    """Give the most urgent vehicle its first open subframe, again and again (Brélaz's DSATUR).

    ``urgency`` is at least 0, and rises by 1 for each subframe that a vehicle loses.
    ``holders[i, a]``, which starts at 0, counts the rivals of ``i`` in subframe ``a``.
    """
    n, m = allowed.shape
    highest = np.empty((n + _BLOCK - 1) // _BLOCK)
    for b in range(len(highest)):
        highest[b] = urgency[_first_largest(urgency, b * _BLOCK, (b + 1) * _BLOCK)]
    for _ in range(n):
        b = _first_largest(highest, typed(0), len(highest))
        i, a = _first_largest(urgency, b * _BLOCK, (b + 1) * _BLOCK), 0
        while a < m and (holders[i, a] or not allowed[i, a]):
            a += 1
        subframe[i], urgency[i] = a, -np.inf
        highest[b] = urgency[_first_largest(urgency, b * _BLOCK, (b + 1) * _BLOCK)]
        for z in range(starts[i], starts[i + 1] if a < m else 0):
            j = rivals[z]
            if allowed[j, a] and not holders[j, a]:
                urgency[j] += 1
                highest[j // _BLOCK] = max(highest[j // _BLOCK], urgency[j])
            holders[j, a] += 1


@kernel(_ALLOWED, reads(INT), reads(INT), writes(INT, 2), writes(INT), writes(INT), INT, INT)
def tabu_search(
    allowed: Bools,
    starts: Ints,
    rivals: Ints,
    holders: Ints,
    subframe: Ints,
    best: Ints,
    moves: int,
    seed: int,
) -> None:
    """Seat a left-out vehicle where it displaces the fewest (Blöchliger and Zufferey's PartialCol).

    ``subframe`` and ``holders`` move on, and ``best`` keeps the allocation that serves the most.
    """
    n, m = allowed.shape
    out, tabu_until = np.empty(n, np.int64), np.zeros((n, m), np.int64)
    random = np.empty(1, np.int64)
    random[0], count, fewest = seed, 0, 0
    for i in range(n):
        out[count] = i
        count += subframe[i] == m
        fewest += best[i] == m
    for move in range(moves):
        if not count:
            break
        least, place, chosen = 1 << 62, -1, 0
        first = _draw(random) % count
        for k in range(first, first + min(count, _SAMPLE)):
            i = out[k % count]
            for a in range(m):
                if holders[i, a] << 31 <= least and allowed[i, a] and tabu_until[i, a] <= move:
                    cost = (holders[i, a] << 31) + _draw(random)
                    if cost < least:
                        least, place, chosen = cost, k % count, a
        if place < 0:
            continue
        i, count = out[place], count - 1
        out[place] = out[count]
        for z in range(starts[i], starts[i + 1]):
            j = rivals[z]
            holders[j, chosen] += 1
            if subframe[j] == chosen:
                subframe[j], out[count], count = m, j, count + 1
                tabu_until[j, chosen] = move + 2 + min(count, _SAMPLE) + _draw(random) % _TENURE
                for y in range(starts[j], starts[j + 1]):
                    holders[rivals[y], chosen] -= 1
        subframe[i] = chosen
        if count < fewest:
            fewest = count
            for j in range(n):
                best[j] = subframe[j]


@kernel(reads(INT), reads(INT), reads(INT), writes(INT, 2))
def grow_clique(starts: Ints, rivals: Ints, clique: Ints, work: Ints) -> int:
    """Add to a clique, each time the candidate that conflicts with the most other candidates.

    ``work`` has three rows of a number for each vehicle. The first two are 0 before and after.
    The third gets the vehicles to add, and their number is returned.
    """
    hits, links, found = work[0], work[1], work[2]
    for i in clique:
        for z in range(starts[i], starts[i + 1]):
            hits[rivals[z]] += 1
    for i in clique:
        hits[i] = 0
    size, end = 0, 0  # the candidates are found[size:end]
    for z in range(starts[clique[0]], starts[clique[0] + 1]):
        if hits[rivals[z]] == len(clique):
            found[end], end = rivals[z], end + 1
    for i in clique:
        for z in range(starts[i], starts[i + 1]):
            hits[rivals[z]] = 0
    for k in range(end):
        for z in range(starts[found[k]], starts[found[k] + 1]):
            links[rivals[z]] += 1
    while size < end:
        for k in range(size, end):
            if links[found[k]] > links[found[size]]:
                found[k], found[size] = found[size], found[k]
        i, size = found[size], size + 1
        for z in range(starts[i], starts[i + 1]):
            hits[rivals[z]] = 1
        for k in range(end - 1, size - 1, -1):
            j = found[k]
            if not hits[j]:
                end -= 1
                found[k], found[end] = found[end], j
                for z in range(starts[j], starts[j + 1]):
                    links[rivals[z]] -= 1
        for z in range(starts[i], starts[i + 1]):
            hits[rivals[z]] = 0
    for k in range(size):
        for z in range(starts[found[k]], starts[found[k] + 1]):
            links[rivals[z]] = 0
    return size


@kernel(reads(INT), reads(INT), reads(INT), reads(INT), writes(FLOAT, 2), INT)
def close_taken(
    starts: Ints, rivals: Ints, subframe: Ints, vehicles: Ints, gains: Floats, subframes: int
) -> None:
    """In the row of ``gains`` of each of the vehicles, forbid the subframes of its rivals."""
    for row in range(len(vehicles)):
        for z in range(starts[vehicles[row]], starts[vehicles[row] + 1]):
            if 0 <= subframe[rivals[z]] < subframes:
                gains[row, subframe[rivals[z]]] = -np.inf
