"""Steps 2 to 4 in one, for the common case: one cluster, and an answer that is exactly optimal."""

import math
from time import perf_counter

import numpy as np

from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.certificate import Certificate, MaxMinCertificate
from v2vmatch.solvers.assignment import code
from v2vmatch.solvers.kernels.codes import UNPROVEN
from v2vmatch.solvers.result import Proof, Result, Status, Timings

_OPTIMAL, _PROVEN = Status.OPTIMAL, Proof.CERTIFICATE  # looking a member up is slow


def proven(weights: Floats, sign: int, raw: Result) -> Result | None:
    """The solver's own allocation with an exact certificate, or None if this cannot show one."""
    allocation, found = raw.allocation, raw.certificate
    total, floor = found, -math.inf
    if isinstance(found, MaxMinCertificate):
        total, floor = found.total, sign * found.worst
    if allocation is None or not isinstance(total, Certificate) or raw.code != "numba":
        return None
    steps, started = code.chosen(code.any_method(*weights.shape[:2])), perf_counter()
    rough, prices = total.rounded(), np.empty((1, weights.shape[1]), np.int64)
    resources = allocation.subframe, allocation.subchannel
    if rough.shape != prices.shape or len(allocation.subframe) != len(weights):
        return None
    exponent = steps.prove(weights, float(sign), floor, *resources, rough[0], prices[0])
    if exponent == UNPROVEN:
        return None
    exact = Certificate.of_multiples(prices, exponent)
    certificate: Certificate | MaxMinCertificate = exact
    if isinstance(found, MaxMinCertificate):
        if not _rules_out_better(weights, sign, found):
            return None
        certificate = MaxMinCertificate(found.worst, found.blocked, exact)
    build, solve, recover, _ = raw.timings
    timings = Timings(build, solve, recover, perf_counter() - started)
    result = Result(_OPTIMAL, allocation, certificate, timings, raw.objective, raw.solver, _PROVEN)
    result.counts, result.code = raw.counts, raw.code
    result.criterion, result.back_end = raw.criterion, raw.back_end
    return result


def _rules_out_better(weights: Floats, sign: int, certificate: MaxMinCertificate) -> bool:
    """Whether the blocked vehicles have edges better than the worst weight in too few subframes."""
    vehicles = sorted(set(certificate.blocked.vehicles) & set(range(len(weights))))
    if not vehicles or certificate.blocked.tree is not None:
        return False
    rows = weights if len(vehicles) == len(weights) else weights[vehicles]
    best = rows.max(axis=0) if sign > 0 else -rows.min(axis=0)
    return int((best.max(axis=1) > sign * certificate.worst).sum()) < len(vehicles)
