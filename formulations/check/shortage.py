"""What a valid certificate of infeasibility shows, in words that say what to act on."""

from collections.abc import Sequence

import numpy as np

from v2vmatch.formulations.certificate import InfeasibilityCertificate
from v2vmatch.formulations.check.checker import usable_subframes
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.labels import Axis

_NAMED = 8
_NAMED_OF_A_CLIQUE = 120  # no cluster lists these, so the reader cannot look them up


def shortage(instance: Instance, certificate: InfeasibilityCertificate) -> str:
    """A clause that ends with a full stop."""
    vehicles = sorted(set(certificate.vehicles))
    if len(vehicles) == 1 and (clause := stranded(instance)):
        return clause
    subject = _listed(instance, "vehicle", vehicles)
    usable = usable_subframes(instance, vehicles)
    if certificate.tree is None:
        return f"{subject} of one cluster may together use only {usable} subframe(s)."
    if usable >= len(vehicles) or not (clusters := _joining(instance, vehicles)):
        return f"{subject} of overlapping clusters cannot all be served without a conflict."
    return (
        f"{_listed(instance, 'vehicle', vehicles, _NAMED_OF_A_CLIQUE)} all conflict with each "
        f"other, through {_listed(instance, 'cluster', clusters, _NAMED_OF_A_CLIQUE)}. They may "
        f"use only {usable} subframe(s): {len(vehicles) - usable} missing."
    )


def stranded(instance: Instance) -> str | None:
    """The clause on all vehicles without an allowed edge, if there are any."""
    vehicles = np.flatnonzero(np.isinf(instance.weights).all(axis=(1, 2))).tolist()
    if len(vehicles) == 1:
        return f"vehicle {instance.labels.of('vehicle', vehicles[0])!r} has no allowed resource."
    return (
        f"{_listed(instance, 'vehicle', vehicles)} have no allowed resource." if vehicles else None
    )


def _listed(instance: Instance, axis: Axis, indices: Sequence[int], most: int = _NAMED) -> str:
    names = ", ".join(repr(instance.labels.of(axis, i)) for i in indices[:most])
    return (
        f"{len(indices)} {axis}{'s' * (len(indices) > 1)} ({names}{', …' * (len(indices) > most)})"
    )


def _joining(instance: Instance, vehicles: Sequence[int]) -> list[int]:
    """Few clusters that between them hold every pair of the vehicles, or none if no clusters do."""
    among = set(vehicles)
    meeting = [g for g, cluster in enumerate(instance.clusters) if not among.isdisjoint(cluster)]
    holds = np.array([np.isin(vehicles, instance.clusters[g]) for g in meeting], dtype=float)
    apart, chosen = 1 - np.eye(len(vehicles)), []
    while apart.any():
        joined = ((holds @ apart) * holds).sum(axis=1)
        if not joined.any():
            return []
        chosen.append(best := int(joined.argmax()))
        apart *= 1 - np.outer(holds[best], holds[best])
    return sorted(meeting[c] for c in chosen)
