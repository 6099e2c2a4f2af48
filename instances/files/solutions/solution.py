"""What a solution file says, in the indices of its instance."""

from dataclasses import dataclass

from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.certificate import AnyCertificate

NEWEST_FORMAT = 2  # it adds trees and partial allocations; a file without those is format 1


@dataclass(frozen=True)
class Solution:
    """Claims, none of them checked. A file may leave out any.

    Attributes
    ----------
    bound
        What the certificate's prices give.
    criterion
        The objective: ``"sum"``, ``"max-min"`` or ``"partial"``.
    digest
        That of the instance which was solved.
    faults
        Entries of the file that contradict the instance, such as an unknown vehicle.
    unchecked
        What the file says that nothing can check, such as the solver's name.
    """

    allocation: Allocation | None = None
    certificate: AnyCertificate | None = None
    status: str | None = None
    objective: int | float | None = None
    bound: int | float | None = None
    proof: str | None = None
    solver: str | None = None
    criterion: str | None = None
    digest: str | None = None
    sense: str | None = None
    code: str | None = None
    faults: tuple[str, ...] = ()
    unchecked: tuple[str, ...] = ()
