"""Both checkers against a third, which is docs/proofs.md in plain loops over Fractions."""

import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import v2vmatch as vm
from v2vmatch.formulations.check import bound as real_bound
from v2vmatch.formulations.check.objective import OBJECTIVES
from v2vmatch.formulations.tree import Branch, Leaf
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.judging.compiled_proof import proven
from v2vmatch.solvers.result import Options

OUT = -1  # the subframe of a vehicle that is left out


class Invalid(Exception):
    pass


def require(condition):
    if not condition:
        raise Invalid


def gains_of(instance):
    allowed = [tuple(edge) for edge in np.argwhere(np.isfinite(instance.weights)).tolist()]
    return {edge: instance.sign * Fraction(instance.weights[edge]) for edge in allowed}


def conflict(instance, i, j):
    return any(i in cluster and j in cluster for cluster in instance.clusters)


def bound(instance, gains, certificate, penalty=None):
    prices, trees = certificate.prices, certificate.trees
    require(all(price >= 0 for row in prices for price in row))
    counted = [
        (cluster, row)
        for cluster, row in zip(instance.clusters, prices, strict=True)
        if not any(set(cluster) <= set(tree.vehicles) for tree in trees)
    ]
    net = {(i, OUT): -penalty for i in range(instance.vehicles) if penalty is not None}
    for (i, a, _), gain in gains.items():
        profit = gain - sum(row[a] for cluster, row in counted if i in cluster)
        net[i, a] = max(profit, net.get((i, a), profit))
    held = [i for tree in trees for i in tree.vehicles]
    require(len(held) == len(set(held)))
    for tree in trees:
        check_tree(instance, {e: gain for e, gain in net.items() if e[0] in tree.vehicles}, tree)
    free = set(range(instance.vehicles)) - set(held)
    best = sum(max(gain for (j, _), gain in net.items() if j == i) for i in free)
    return best + sum(tree.bound for tree in trees) + sum(sum(row) for _, row in counted)


def check_tree(instance, gains, tree):
    require(all(value % tree.unit == 0 for value in (tree.bound, *gains.values())))
    require(all(conflict(instance, i, j) for c in tree.cliques for i in c for j in c))

    def survivors(case, whole):
        require(all(price >= 0 for row in whole for price in row))
        prices = [[price * tree.unit / tree.steps for price in row] for row in whole]
        priced = list(zip(tree.cliques, prices, strict=False))
        profit = {
            (i, a): gains[i, a] - sum(row[a] for c, row in priced if i in c and a != OUT)
            for i, a in case
        }
        if {i for i, _ in case} != set(tree.vehicles):
            return set()
        best = {i: max(p for (j, _), p in profit.items() if j == i) for i in tree.vehicles}
        margin = sum(best.values()) + sum(map(sum, prices)) - tree.bound - tree.unit
        return {(i, a) for i, a in case if best[i] - profit[i, a] <= margin}

    def visit(case):
        require((node := next(nodes, None)) is not None)
        if isinstance(node, Leaf):
            require(not survivors(case, node.prices))
            return
        group, there = node.vehicles, node.subframe
        visit({(i, a) for i, a in case if not (i in group and a == there)})
        rivals = {i for i, _ in case if all(conflict(instance, i, j) for j in group)} - set(group)
        case = {(i, a) for i, a in case if not (i in rivals and a == there)}
        visit({(i, a) for i, a in case if group != (i,) or a == there})

    nodes = iter(tree.nodes)
    visit(survivors(set(gains), tree.prices))
    require(next(nodes, None) is None)


def check_infeasible(instance, gains, certificate):
    vehicles = set(certificate.vehicles)
    if certificate.tree is None:
        require(any(vehicles <= set(cluster) for cluster in instance.clusters))
        require(len({a for i, a, _ in gains if i in vehicles}) < len(vehicles))
    else:
        require(certificate.tree.bound < 0 and vehicles == set(certificate.tree.vehicles))
        check_tree(instance, {(i, a): 0 for i, a, _ in gains if i in vehicles}, certificate.tree)


def plain_gap(instance, allocation, certificate):
    """The gap as ``Verdict`` defines it, or None if allocation or certificate is invalid."""
    gains, resources = (
        gains_of(instance),
        zip(allocation.subframe, allocation.subchannel, strict=True),
    )
    taken = [(i, int(a), int(k)) for i, (a, k) in enumerate(resources) if a != OUT]
    out = instance.vehicles - len(taken)
    try:
        require(all(edge in gains for edge in taken))
        require(
            not any(
                i < j and a == b and conflict(instance, i, j)
                for i, a, _ in taken
                for j, b, _ in taken
            )
        )
        value = sum(gains[edge] for edge in taken)
        if isinstance(certificate, vm.PartialCertificate):
            most = bound(instance, dict.fromkeys(gains, 0), certificate.count, 1)
            require(-math.floor(most) >= certificate.unserved)
            if out != certificate.unserved:
                return out - certificate.unserved
            total = bound(instance, gains, certificate.total, certificate.penalty)
            return total + certificate.penalty * out - value
        require(not out)
        if isinstance(certificate, vm.MaxMinCertificate):
            floor = instance.sign * Fraction(certificate.worst)
            better = {edge: gain for edge, gain in gains.items() if gain > floor}
            check_infeasible(instance, better, certificate.blocked)
            if (worst := min(gains[edge] for edge in taken)) != floor:
                return floor - worst
            gains = {edge: gain for edge, gain in gains.items() if gain >= floor}
            certificate = certificate.total
        return bound(instance, gains, certificate) - value
    except Invalid:
        return None


def random_instance(rng, clusters=None):
    shape = 5, int(rng.integers(3, 6)) if clusters else 6, int(rng.integers(1, 3))
    ties = rng.integers(0, 3, (1, shape[1], 1)) * 4.0 + (rng.random(shape) < 0.1)
    weights = [ties, ties / 10, (1 + ties * 2.0**-52) * 1e13, rng.normal(size=shape), ties * 1e-310]
    sign = rng.choice([1, -1])
    chosen = np.where(rng.random(shape) < 0.1, -np.inf, weights[rng.integers(5)])
    return vm.Instance(sign * chosen, "max" if sign > 0 else "min", clusters)


def changed(rng, value):
    """The same certificate, or part of one, with one random change."""
    pick = lambda items: items[rng.integers(len(items))]  # noqa: E731
    match value:
        case vm.Certificate(trees=(_, *_)) if rng.random() < 0.8:
            return vm.Certificate(value.prices, changed(rng, value.trees))
        case vm.Certificate():
            return vm.Certificate(changed(rng, value.prices), value.trees)
        case vm.MaxMinCertificate():
            field = pick(["worst", "blocked", "total"])
        case vm.PartialCertificate():
            field = pick(["unserved", "count", "penalty", "total"])
        case vm.InfeasibilityCertificate():
            return replace(value, vehicles=tuple(value.vehicles[1:]) or (0,))
        case Branch():
            return replace(value, subframe=int(not value.subframe))
        case Leaf():
            field = "prices"
        case Fraction():
            return pick([value / 2, -value, value + Fraction(1, 2**70), value * 0])
        case float():
            return float(np.nextafter(value, pick([-np.inf, np.inf])))
        case int():
            return pick([value + 1, value - 1, value // 2])
        case tuple() | list():
            at = rng.integers(len(value) or 1)
            return tuple(changed(rng, item) if n == at else item for n, item in enumerate(value))
        case _ if rng.random() < 0.3:
            return replace(value, bound=value.bound + pick([-1, 1]) * value.unit)
        case _:
            field = pick(["prices", "nodes", "nodes"])
    return replace(value, **{field: changed(rng, getattr(value, field))})


def moved(rng, instance, allocation):
    subframe, subchannel = allocation.subframe.copy(), allocation.subchannel.copy()
    i, j = rng.choice(len(subframe), 2, replace=False)
    swap = rng.random() < 0.5
    subframe[[i, j]] = subframe[[j, i]] if swap else (rng.integers(instance.subframes), subframe[j])
    subchannel[[i, j]] = rng.integers(instance.subchannels, size=2)
    return vm.Allocation(subframe, subchannel)


def compare_checkers(objective, seeds):
    rng, seen = np.random.default_rng(0), Counter()
    layouts = [None, [[0, 1], [2, 3, 4]], *[[[i, (i + 1) % 5] for i in range(5)]] * 2]
    for seed in range(seeds):
        instance = random_instance(rng, layouts[seed % 4])
        best = pipeline.reference(instance, objective)
        for trial in range(12 if best.allocation else 0):
            allocation = (
                moved(rng, instance, best.allocation) if trial % 3 == 2 else best.allocation
            )
            certificate = changed(rng, best.certificate) if trial % 4 else best.certificate
            gap = plain_gap(instance, allocation, certificate)
            assert OBJECTIVES[objective].check(instance, allocation, certificate).gap == gap
            seen["invalid" if gap is None else "gap" if gap else "proof"] += 1
            seen["tree"] += bool(getattr(certificate, "total", certificate).trees)
    return seen


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_checker_finds_the_plain_gap_of_true_and_false_certificates(objective):
    seen = compare_checkers(objective, 60)
    assert min(seen[kind] for kind in ("invalid", "gap", "proof", "tree")) >= 20


def test_a_checker_that_skips_an_edge_is_found(monkeypatch):
    def by_floats_alone(gains, tolls):
        return np.arange(len(gains)), (gains - tolls).argmax(axis=1)

    monkeypatch.setattr(real_bound, "_contenders", by_floats_alone)
    with pytest.raises(AssertionError):
        compare_checkers("sum", 60)


@pytest.mark.parametrize("objective", ["sum", "max-min"])
def test_what_the_compiled_check_proves_has_the_plain_gap_0(objective):
    rng, seen = np.random.default_rng(1), Counter()
    for _ in range(80):
        instance = random_instance(rng)
        raw = pipeline.run(instance, "auto", Options(), objective)
        for trial in range(12 if raw.allocation else 0):
            allocation = moved(rng, instance, raw.allocation) if trial % 2 else raw.allocation
            certificate = changed(rng, raw.certificate) if trial % 3 else raw.certificate
            claim = replace(raw, allocation=allocation, certificate=certificate)
            if result := proven(instance.weights, instance.sign, claim):
                assert plain_gap(instance, allocation, result.certificate) == 0
            seen[result is None] += 1
    assert min(seen[True], seen[False]) >= 100
