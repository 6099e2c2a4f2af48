"""The exact checker. It shares no arithmetic with any solver and reads the original edges."""

from collections.abc import Sequence
from fractions import Fraction
from numbers import Integral

import numpy as np

from v2vmatch.formulations.allocation import UNALLOCATED, Allocation
from v2vmatch.formulations.certificate import Certificate, InfeasibilityCertificate
from v2vmatch.formulations.check.added_rows import broken_row
from v2vmatch.formulations.check.form import require
from v2vmatch.formulations.check.integers import exact_sum
from v2vmatch.formulations.check.proven_bound import check_impossible, proven_bound
from v2vmatch.formulations.errors import InvalidCertificate
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.subnormals import require_subnormals
from v2vmatch.formulations.verdict import Verdict, show


def check(instance: Instance, allocation: Allocation, certificate: Certificate) -> Verdict:
    """Check an allocation against the bound that the certificate proves."""
    if fault := violation(instance, allocation):
        return Verdict(False, None, fault)
    objective = exact_sum(allocation.pick(instance.weights))
    try:
        return against_bound(instance, objective, proven_bound(instance, certificate))
    except InvalidCertificate as invalid:
        return Verdict(True, None, invalid.sentence, objective)


def against_bound(instance: Instance, objective: Fraction, most_gain: Fraction) -> Verdict:
    """The verdict on a feasible allocation's sum, given a proven bound on the gains."""
    bound = instance.sign * most_gain
    gap = instance.sign * (bound - objective)
    reason = (
        f"The objective {show(objective)} misses the bound {show(bound)} by {show(gap)}."
        if gap
        else f"The objective {show(objective)} equals the certificate's bound: gap 0."
    )
    return Verdict(True, gap, reason, objective, bound)


def violation(instance: Instance, allocation: Allocation, partial: bool = False) -> str | None:
    """The first constraint of (3) that the allocation breaks. ``partial`` drops (3b)."""
    require_subnormals(instance.weights)  # every check of an allocation begins here
    name = instance.labels.describe
    subframe, subchannel = allocation.subframe, allocation.subchannel
    if len(subframe) != instance.vehicles:
        return f"The allocation has {len(subframe)} vehicles, the instance {instance.vehicles}."
    served = subframe != UNALLOCATED
    for i in () if partial else (~served).nonzero()[0]:  # (3b)
        return f"A vehicle is missing: {name('vehicle', i)} has no resource."
    outside = (subframe < 0) | (subframe >= instance.subframes)
    outside |= (subchannel < 0) | (subchannel >= instance.subchannels)
    for i in (served & outside).nonzero()[0]:
        return (
            f"No such resource: {name('vehicle', i)} has subframe {subframe[i]}, subchannel "
            f"{subchannel[i]}, in a grid of {instance.subframes} × {instance.subchannels}."
        )
    for i in served.nonzero()[0][np.isinf(allocation.pick(instance.weights))]:
        return (
            f"A forbidden edge: {name('vehicle', i)} may not use "
            f"{name('subframe', subframe[i])}, {name('subchannel', subchannel[i])}."
        )
    if found := conflicts(instance, allocation):  # (3c)
        return found[0] if len(found) == 1 else f"{found[0]} There are {len(found)} conflicts."
    return broken_row(instance, allocation)


def conflicts(instance: Instance, allocation: Allocation) -> list[str]:
    """A sentence for each vehicle whose subframe an earlier one of its cluster holds."""
    name = instance.labels.describe
    subframe = allocation.subframe.tolist()
    found = []
    for g, cluster in enumerate(instance.clusters):
        if len({subframe[i] for i in cluster}) == len(cluster):
            continue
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
    try:
        require(InfeasibilityCertificate, "the proof of infeasibility", certificate)
        require((tuple, list, range, set, frozenset, np.ndarray), "vehicles", certificate.vehicles)
        require((int, Integral), "vehicles", *certificate.vehicles)
        if certificate.tree is not None:
            check_impossible(instance, certificate.tree)
    except InvalidCertificate as invalid:
        return invalid.sentence
    vehicles = set(certificate.vehicles)
    if certificate.tree is not None:
        same = vehicles == set(certificate.tree.vehicles)
        return None if same else "The certificate's vehicles are not those of its tree."
    if not any(vehicles <= set(cluster) for cluster in instance.clusters):
        return "The certificate's vehicles do not all belong to one cluster."
    if (usable := usable_subframes(instance, sorted(vehicles))) >= len(vehicles):
        return f"The certificate's {len(vehicles)} vehicles may use {usable} subframes: enough."
    return None


def usable_subframes(instance: Instance, vehicles: Sequence[int]) -> int:
    """The number of subframes in which any of the vehicles has an allowed edge."""
    usable = np.zeros(instance.weights.shape[1:], dtype=bool)
    for i in vehicles:
        usable |= np.isfinite(instance.weights[i])
    return int(usable.any(axis=1).sum())
