"""Conflict-free V2V resource allocation: exact solvers, proofs and benchmarks.

The names in ``__all__`` are the public interface. Submodules are internal.
"""

from v2vmatch.calls import (
    compare,
    formulate,
    generate,
    library,
    plot,
    read_instance,
    solve,
    solve_batch,
    verify,
)
from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.certificate import (
    Certificate,
    InfeasibilityCertificate,
    MaxMinCertificate,
    PartialCertificate,
)
from v2vmatch.formulations.errors import Declined, InputError
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.labels import Labels
from v2vmatch.formulations.models.model import Model
from v2vmatch.formulations.verdict import Verdict
from v2vmatch.road_calls import campaign, simulate
from v2vmatch.solvers.result import Result, Status, Timings
from v2vmatch.solvers.running.plugin import declare
from v2vmatch.sweeps import report, sweep

__all__ = [
    "Allocation",
    "Certificate",
    "Declined",
    "InfeasibilityCertificate",
    "InputError",
    "Instance",
    "Labels",
    "MaxMinCertificate",
    "Model",
    "PartialCertificate",
    "Result",
    "Status",
    "Timings",
    "Verdict",
    "campaign",
    "compare",
    "declare",
    "formulate",
    "generate",
    "library",
    "plot",
    "read_instance",
    "report",
    "simulate",
    "solve",
    "solve_batch",
    "sweep",
    "verify",
]


def __getattr__(name: str) -> str:
    if name != "__version__":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from importlib import metadata  # slow to import, so only when asked

    return metadata.version(__name__)
