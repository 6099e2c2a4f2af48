"""What to branch on."""

import numpy as np

from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.formulations.tree import Branch
from v2vmatch.solvers.overlap.part import Part

TINY = 1e-6  # a share this near to 0 or 1 is whole


def choose(
    part: Part, fractional: Ints, share: Floats, edges: Ints, slack: Floats
) -> tuple[Branch, bool] | None:
    """A branch that the LP's solution fits in neither case, and whether it leans to the second.

    Once it is settled which kinds of vehicles get which subframes, what is left are plain
    assignments. So a branch on a whole kind does far more than one on a vehicle. The bound
    falls most where the kind has many conflicts, and few edges of small slack could step in.
    ``slack`` is that of the node's ``edges``, as a share of the gap.
    """
    real = part.subframe[fractional] < part.subframes
    if not real.any():
        return None
    fractional, share = fractional[real], share[real]
    vehicle, subframe = part.vehicle[fractional], part.subframe[fractional]
    _, first, group = np.unique(_pairs(part, fractional), return_index=True, return_inverse=True)
    load, kinds = np.bincount(group, share), part.kind[vehicle[first]].tolist()
    conflicts = np.array([len(part.in_conflict(kind)) for kind in kinds])
    score = (
        np.minimum(load, 1 - load) * conflicts**2 / _choices(part, fractional[first], edges, slack)
    )
    for g in np.argsort(-score, kind="stable").tolist():
        a = int(subframe[first[g]])
        others = vehicle[(subframe == a) & (group != g)].tolist()
        if load[g] < 1 - TINY and not part.in_conflict(kinds[g]).isdisjoint(others):
            return Branch(a, tuple(part.of_kind[kinds[g]])), load[g] >= 0.5
    e = int(np.abs(share - 0.5).argmin())
    return Branch(int(subframe[e]), (int(vehicle[e]),)), share[e] >= 0.5


def _pairs(part: Part, edges: Ints) -> Ints:
    """Each edge's kind and subframe as one number."""
    pairs: Ints = part.kind[part.vehicle[edges]] * (part.subframes + 1) + part.subframe[edges]
    return pairs


def _choices(part: Part, of: Ints, edges: Ints, slack: Floats) -> Floats:
    """How many good edges lead to each one's subframe: from its own kind, and from the others."""
    good, cliques = np.exp(-4 * slack), part.cliques_of[part.vehicle[of]]
    own = np.bincount(_pairs(part, edges), good)[_pairs(part, of)]
    by_clique = np.zeros((len(part.cliques) + 1, part.subframes + 1))
    for c in part.cliques_of.T:
        np.add.at(by_clique, (c[part.vehicle[edges]], part.subframe[edges]), good)
    others = part.paid(of, by_clique[:-1, :-1]) - (cliques >= 0).sum(axis=1) * own
    return np.asarray(np.sqrt(np.abs(own * others) + TINY))
