"""The exact checker. It shares no arithmetic with any solver and reads the original edges."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from v2vmatch.formulations.allocation import UNALLOCATED, Allocation
from v2vmatch.formulations.certificate import Certificate, InfeasibilityCertificate
from v2vmatch.formulations.check.bound import exact_sum, upper_bound
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.verdict import Verdict, show


def check(instance: Instance, allocation: Allocation, certificate: Certificate) -> Verdict:
    """Judge an allocation by the bound that the certificate's prices give."""
    if fault := violation(instance, allocation):
        return Verdict(False, None, fault)
    objective = exact_sum(allocation.pick(instance.weights))
    if fault := _price_fault(instance, certificate.prices):
        return Verdict(True, None, fault, objective)
    bound = instance.sign * upper_bound(instance, certificate.prices)
    gap = instance.sign * (bound - objective)
    reason = (
        f"The objective {show(objective)} misses the bound {show(bound)} by {show(gap)}."
        if gap
        else f"The objective {show(objective)} equals the certificate's bound: gap 0."
    )
    return Verdict(True, gap, reason, objective, bound)


def violation(instance: Instance, allocation: Allocation) -> str | None:
    """The first constraint of (3) that the allocation breaks, or None."""
    name = instance.labels.describe
    subframe, subchannel = allocation.subframe, allocation.subchannel
    if len(subframe) != instance.vehicles:
        return f"The allocation has {len(subframe)} vehicles, the instance {instance.vehicles}."
    for i in np.flatnonzero(subframe == UNALLOCATED):  # (3b)
        return f"A vehicle is missing: {name('vehicle', i)} has no resource."
    outside = (subframe < 0) | (subframe >= instance.subframes)
    for i in np.flatnonzero(outside | (subchannel < 0) | (subchannel >= instance.subchannels)):
        return (
            f"No such resource: {name('vehicle', i)} has subframe {subframe[i]}, subchannel "
            f"{subchannel[i]}, in a grid of {instance.subframes} × {instance.subchannels}."
        )
    for i in np.flatnonzero(np.isinf(allocation.pick(instance.weights))):
        return (
            f"A forbidden edge: {name('vehicle', i)} may not use "
            f"{name('subframe', subframe[i])}, {name('subchannel', subchannel[i])}."
        )
    if found := conflicts(instance, allocation):  # (3c)
        return found[0] if len(found) == 1 else f"{found[0]} There are {len(found)} conflicts."
    return None


def conflicts(instance: Instance, allocation: Allocation) -> list[str]:
    """A sentence for each vehicle whose subframe an earlier one of its cluster holds."""
    name = instance.labels.describe
    subframe = allocation.subframe.tolist()
    found = []
    for g, cluster in enumerate(instance.clusters):
        holder: dict[int, int] = {}
        for i in cluster:
            first = holder.setdefault(subframe[i], i)
            if first != i and subframe[i] != UNALLOCATED:
                found.append(
                    f"A conflict in {name('cluster', g)}: {name('vehicle', first)} and "
                    f"{name('vehicle', i)} share {name('subframe', subframe[i])}."
                )
    return found


def infeasibility_fault(instance: Instance, certificate: InfeasibilityCertificate) -> str | None:
    """Why the certificate does not prove the instance infeasible, or None if it does."""
    vehicles = set(certificate.vehicles)
    if not any(vehicles <= set(cluster) for cluster in instance.clusters):
        return "The certificate's vehicles do not all belong to one cluster."
    if (usable := _usable_subframes(instance, sorted(vehicles))) >= len(vehicles):
        return f"The certificate's {len(vehicles)} vehicles may use {usable} subframes: enough."
    return None


def shortage(instance: Instance, certificate: InfeasibilityCertificate) -> str:
    """What a valid certificate of infeasibility shows, as a clause."""
    vehicles = sorted(set(certificate.vehicles))
    names = ", ".join(repr(instance.labels.of("vehicle", i)) for i in vehicles[:8])
    if len(vehicles) == 1:
        return f"vehicle {names} has no allowed resource."
    return (
        f"{len(vehicles)} vehicles ({names}{', …' * (len(vehicles) > 8)}) of one cluster may "
        f"together use only {_usable_subframes(instance, vehicles)} subframe(s)."
    )


def _usable_subframes(instance: Instance, vehicles: Sequence[int]) -> int:
    """The number of subframes in which any of the vehicles has an allowed edge."""
    usable = np.zeros(instance.weights.shape[1:], dtype=bool)
    for i in vehicles:
        usable |= np.isfinite(instance.weights[i])
    return int(usable.any(axis=1).sum())


def _price_fault(instance: Instance, prices: Sequence[Sequence[Fraction]]) -> str | None:
    if [len(row) for row in prices] != [instance.subframes] * len(instance.clusters):
        return (
            f"The certificate does not fit: it needs {instance.subframes} prices for each of "
            f"{len(instance.clusters)} cluster(s)."
        )
    for g, row in enumerate(prices):
        for a, price in enumerate(row):
            if price.numerator < 0:
                return f"The certificate is invalid: prices[{g}][{a}] is negative."
    return None
