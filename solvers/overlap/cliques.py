"""Cliques that the LP breaks: vehicles that conflict in pairs, yet overfill a subframe."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.solvers.overlap.part import Part

_OVERFULL = 1.02


def broken_cliques(part: Part, edges: Ints, share: Floats) -> Iterator[tuple[int, int]]:
    """Pairs of clique and subframe, from the fractional edges. New cliques join the part."""
    loads: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    # All rivals of a vehicle in just one clique are in that clique, which has its row.
    in_several = (part.cliques_of[part.vehicle[edges]] >= 0).sum(axis=1) > 1
    edges, share = edges[in_several], share[in_several]
    order = np.argsort(-share, kind="stable")
    kinds, subframes = part.kind[part.vehicle[edges[order]]], part.subframe[edges[order]]
    for kind, a, load in zip(
        kinds.tolist(), subframes.tolist(), share[order].tolist(), strict=True
    ):
        loads[a][kind] += load
    loads.pop(part.subframes, None)
    known = {clique: c for c, clique in enumerate(part.cliques)}
    for a, load_of in loads.items():
        if len(load_of) < 3:  # two kinds that conflict share a cluster, which has its row
            continue
        rank = {kind: place for place, kind in enumerate(load_of)}
        for heavy in sorted({_heavy_clique(part, kind, load_of, rank) for kind in load_of} - {()}):
            if (clique := _maximal(part, heavy)) not in known:
                known[clique] = part.add_clique(clique)
            yield known[clique], a


def _heavy_clique(
    part: Part, first: int, load_of: dict[int, float], rank: dict[int, int]
) -> tuple[int, ...]:
    """The kinds of the clique that grows greedily around ``first``, if it is overfull."""
    members = [first]
    for kind in sorted(rank.keys() & part.kinds_in_conflict(first), key=rank.__getitem__):
        if kind != first and part.kinds_in_conflict(kind).issuperset(members):
            members.append(kind)
    return tuple(sorted(members)) if sum(map(load_of.__getitem__, members)) > _OVERFULL else ()


def _maximal(part: Part, kinds: tuple[int, ...]) -> tuple[int, ...]:
    common = frozenset.intersection(*map(part.in_conflict, kinds))
    for kind in np.unique(part.kind[list(common)]).tolist():
        if part.of_kind[kind][0] in common:
            common &= part.in_conflict(kind)
    return tuple(sorted(common))
