"""For each objective, how a solver is run (step 1) and how the reference is made (step 2)."""

from collections.abc import Callable
from typing import NamedTuple

from v2vmatch.formulations.check.objective import MAX_MIN, PARTIAL, SUM
from v2vmatch.formulations.instance import Instance
from v2vmatch.solvers.judging import reference
from v2vmatch.solvers.result import Options, Result
from v2vmatch.solvers.running import dispatch, max_min, partial
from v2vmatch.solvers.running.solver import Solver


class Method(NamedTuple):
    run: Callable[[Instance, Solver, Options], Result]
    reference: Callable[[Instance, reference.Effort], Result]


METHODS = {
    SUM.name: Method(dispatch.run, reference.best_sum),
    MAX_MIN.name: Method(max_min.run, reference.best_max_min),
    PARTIAL.name: Method(partial.run, reference.best_partial),
}
