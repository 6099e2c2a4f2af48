"""The bound of a whole certificate: prices, and a tree's bound in place of its vehicles' share."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from v2vmatch.formulations.arrays import Whole
from v2vmatch.formulations.certificate import Certificate
from v2vmatch.formulations.check.bound import Tolls, best_profits
from v2vmatch.formulations.check.branching import TreeCheck
from v2vmatch.formulations.check.form import check_form, require
from v2vmatch.formulations.check.integers import as_integers, over_one_denominator
from v2vmatch.formulations.errors import InvalidCertificate
from v2vmatch.formulations.instance import Instance, memberships
from v2vmatch.formulations.tree import Tree


def proven_bound(
    instance: Instance, certificate: Certificate, penalty: Fraction | None = None
) -> Fraction:
    """The most that any allocation gains, or ``InvalidCertificate``.

    With a ``penalty``, a vehicle may be left out at that cost.
    """
    require(Certificate, "the bound on a sum", certificate)
    trees = certificate.trees
    owner = owners(instance, trees)
    tolls = Tolls(instance, *counted_prices(instance, certificate, owner))
    clusters_of = memberships(instance) if trees else []
    for tree in trees:
        TreeCheck(instance, clusters_of, tree, tolls, penalty).check()
    others = best_profits(instance, np.flatnonzero(np.array(owner) < 0), tolls, penalty)
    return tolls.total + others + sum(tree.bound for tree in trees)


def check_impossible(instance: Instance, tree: Tree) -> None:
    """The tree must bound its vehicles' sum below 0, where every allowed edge gains 0."""
    owners(instance, [tree])
    if tree.bound >= 0:
        raise InvalidCertificate("its tree's bound is not below 0")
    TreeCheck(without_weights(instance), memberships(instance), tree, no_tolls(instance)).check()


def without_weights(instance: Instance) -> Instance:
    """Form (6) with the gain 0 on every allowed edge."""
    allowed = np.isfinite(instance.weights).any(axis=2)
    return Instance(np.where(allowed, 0.0, -np.inf), "max", instance.clusters)


def no_tolls(instance: Instance) -> Tolls:
    return Tolls(instance, np.zeros((len(instance.clusters), instance.subframes), np.int64), 1)


def owners(instance: Instance, trees: Sequence[Tree]) -> list[int]:
    """The tree of each vehicle, or -1."""
    check_form(trees)
    owner = [-1] * instance.vehicles
    for t, tree in enumerate(trees):
        for i in tree.vehicles or (-1,):
            if not 0 <= i < instance.vehicles or owner[i] >= 0:
                raise InvalidCertificate("trees must hold known vehicles, and each only once")
            owner[i] = t
    return owner


def counted_prices(
    instance: Instance, certificate: Certificate, owner: Sequence[int]
) -> tuple[Whole, int]:
    """The prices over one denominator, with 0 for a cluster that one tree holds and prices."""
    floats, shape = certificate.floats, (len(instance.clusters), instance.subframes)
    rows = certificate.prices if floats is None else floats
    if [len(row) for row in rows] != [instance.subframes] * len(instance.clusters):
        raise InvalidCertificate(
            f"it does not fit, since it needs {instance.subframes} prices for each of "
            f"{len(instance.clusters)} cluster(s)"
        )
    if floats is None:
        flat, denominator = over_one_denominator([price for row in rows for price in row])
    else:
        flat, denominator = as_integers(floats.ravel())
    whole = flat.reshape(shape)
    for g, a in np.argwhere(whole < 0):
        raise InvalidCertificate(f"prices[{g}][{a}] is negative")
    if certificate.trees:
        owned = ({owner[i] for i in cluster} for cluster in instance.clusters)
        whole[[len(trees) == 1 and -1 not in trees for trees in owned]] = 0
    return whole, denominator
