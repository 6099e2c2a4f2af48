"""The unreduced problem (3), its optimum or infeasibility, and the derivation of that."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.certificate import Certificate, InfeasibilityCertificate
from v2vmatch.formulations.check.bound import Tolls
from v2vmatch.formulations.check.branching import TreeCheck
from v2vmatch.formulations.check.integers import exact_sum
from v2vmatch.formulations.check.proven_bound import (
    counted_prices,
    no_tolls,
    owners,
    without_weights,
)
from v2vmatch.formulations.instance import memberships
from v2vmatch.formulations.models.export import legend, variable_names
from v2vmatch.formulations.models.model import Model
from v2vmatch.formulations.models.vipr.derivation import Derivation, Number, Row, exact, listed
from v2vmatch.formulations.models.vipr.trees import TreeDerivation


def vipr_lines(
    edges: Model, allocation: Allocation | None, certificate: Certificate | InfeasibilityCertificate
) -> Iterator[str]:
    """The file, from a certificate that proves ``allocation`` optimal, or that there is none."""
    instance, proof = edges.instance, Derivation(edges)
    weights = [exact(weight) for weight in edges.weights.tolist()]
    if isinstance(certificate, Certificate):
        _derive_bound(proof, certificate, [instance.sign * weight for weight in weights])
    else:
        _derive_absurdity(proof, certificate)
    yield from legend(instance, "%")
    yield from ("VER 1.0", f"VAR {len(edges)}", *variable_names(edges))
    yield from (f"INT {len(edges)}", " ".join(map(str, range(len(edges)))))
    yield from (f"OBJ {instance.sense}", listed(dict(enumerate(weights))))
    yield from (f"CON {len(proof.constraints)} {len(edges)}", *proof.constraints)
    if allocation is None:
        yield from ("RTP infeas", "SOL 0")
    else:
        optimum = exact_sum(allocation.pick(instance.weights))
        taken = edges.subframe == allocation.subframe[edges.vehicle]
        taken &= edges.subchannel == allocation.subchannel[edges.vehicle]
        yield from (f"RTP range {optimum} {optimum}", "SOL 1")
        yield f"optimum {listed(dict.fromkeys(np.flatnonzero(taken).tolist(), 1))}"
    yield from (f"DER {len(proof.derived)}", *proof.derived)


def _derive_bound(proof: Derivation, certificate: Certificate, gains: list[Number]) -> None:
    instance, target = proof.edges.instance, dict(enumerate(gains))
    owner, clusters_of = owners(instance, certificate.trees), memberships(instance)
    prices, denominator = counted_prices(instance, certificate, owner)
    tolls = Tolls(instance, prices, denominator)
    multipliers = {
        row: exact(Fraction(int(prices[at]), denominator)) for at, row in proof.conflict.items()
    }
    for tree in certificate.trees:
        check = TreeCheck(instance, clusters_of, tree, tolls)
        multipliers[TreeDerivation(proof, check, clusters_of).bound(gains)] = exact(tree.unit)
    proof.cover(multipliers, target, (i for i, tree in enumerate(owner) if tree < 0))
    side, reason = proof.reason(target, multipliers, instance.sign)
    proof.add(Row({}, side), "L" if instance.sign > 0 else "G", f"lin {listed(reason)}", "OBJ")


def _derive_absurdity(proof: Derivation, certificate: InfeasibilityCertificate) -> None:
    instance, vehicles = proof.edges.instance, set(certificate.vehicles)
    if certificate.tree is not None:
        clusters_of, tolls = memberships(instance), no_tolls(instance)
        check = TreeCheck(without_weights(instance), clusters_of, certificate.tree, tolls)
        TreeDerivation(proof, check, clusters_of).bound(None)
        return
    g = next(g for g, cluster in enumerate(instance.clusters) if vehicles <= set(cluster))
    usable = np.unique(proof.edges.subframe[np.isin(proof.edges.vehicle, list(vehicles))])
    demand = {proof.vehicle[i]: -1 for i in vehicles}
    proof.at_most({}, demand | {proof.conflict[g, a]: 1 for a in usable.tolist()})
