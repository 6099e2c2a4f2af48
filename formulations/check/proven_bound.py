"""The bound of a whole certificate: prices, and a tree's bound in place of its vehicles' share."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from v2vmatch.formulations.certificate import Certificate
from v2vmatch.formulations.check.bound import Tolls, best_profits
from v2vmatch.formulations.check.branching import TreeCheck
from v2vmatch.formulations.errors import InputError, InvalidCertificate
from v2vmatch.formulations.instance import Instance, memberships
from v2vmatch.formulations.tree import MAX_NODES, MAX_PRICES, Tree


def proven_bound(
    instance: Instance, certificate: Certificate, penalty: Fraction | None = None
) -> Fraction:
    """The most that any allocation gains, or ``InvalidCertificate``.

    With a ``penalty``, a vehicle may be left out at that cost.
    """
    trees = certificate.trees
    owner = owners(instance, trees)
    tolls = Tolls(instance, counted_prices(instance, certificate, owner))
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
    return Tolls(instance, [[Fraction(0)] * instance.subframes] * len(instance.clusters))


def owners(instance: Instance, trees: Sequence[Tree]) -> list[int]:
    """The tree of each vehicle, or -1."""
    nodes, prices = sum(len(tree.nodes) for tree in trees), sum(t.price_count for t in trees)
    if nodes > MAX_NODES or prices > MAX_PRICES:
        raise InputError(
            f"certificate: it has {nodes:,} nodes and {prices:,} prices, and the limits are "
            f"{MAX_NODES:,} and {MAX_PRICES:,}. Leave it out to have one made."
        )
    owner = [-1] * instance.vehicles
    for t, tree in enumerate(trees):
        for i in tree.vehicles or (-1,):
            if not 0 <= i < instance.vehicles or owner[i] >= 0:
                raise InvalidCertificate("trees must hold known vehicles, and each only once")
            owner[i] = t
    return owner


def counted_prices(
    instance: Instance, certificate: Certificate, owner: Sequence[int]
) -> list[Sequence[Fraction]]:
    """The prices, with 0 for a cluster that lies within one tree, which prices it itself."""
    prices = certificate.prices
    if [len(row) for row in prices] != [instance.subframes] * len(instance.clusters):
        raise InvalidCertificate(
            f"it does not fit, since it needs {instance.subframes} prices for each of "
            f"{len(instance.clusters)} cluster(s)"
        )
    counted: list[Sequence[Fraction]] = []
    for g, (cluster, row) in enumerate(zip(instance.clusters, prices, strict=True)):
        for a, price in enumerate(row):
            if price.numerator < 0:
                raise InvalidCertificate(f"prices[{g}][{a}] is negative")
        within = owner[cluster[0]] >= 0 and len({owner[i] for i in cluster}) == 1
        counted.append([Fraction(0)] * len(row) if within else row)
    return counted
