"""Problem (3) through PuLP, on HiGHS or CBC."""

import math
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from time import perf_counter
from typing import Any

import highspy
import numpy as np
import psutil
import pulp

from v2vmatch.formulations.arrays import Bools
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.models.ilp import build_ilp
from v2vmatch.formulations.models.model import Model
from v2vmatch.formulations.models.scaling import scaled_regrets
from v2vmatch.solvers.models.highs_thread import run_highs
from v2vmatch.solvers.models.model_search import Search, SearchError, search_model
from v2vmatch.solvers.result import Options, Result, Status
from v2vmatch.solvers.stopping import check_deadline, time_left

_NO_GAP = {"gapRel": 0, "gapAbs": 0}  # the default gaps accept a second-best answer
_HIGHS = _NO_GAP | {
    "presolve": "off",
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
}
_CBC = _NO_GAP | {"options": ["preprocess off"]}
SETTINGS = {"highs": _HIGHS, "reduced": _HIGHS, "cbc": _CBC}
_HIGHS_STATUS = {
    "kOptimal": Status.OPTIMAL,
    "kInfeasible": Status.INFEASIBLE,
    "kUnboundedOrInfeasible": Status.INFEASIBLE,
    "kTimeLimit": Status.TIMEOUT,
}
_BITS = 36  # eleven digits: PuLP hands CBC thirteen, and sums stay far below 2^53
_GRACE = 0.7  # seconds that a back end may overrun its time limit before it is abandoned


def highs(instance: Instance, options: Options) -> Result:
    return search_model(_on_highs, instance, options)


def reduced(instance: Instance, options: Options) -> Result:
    return search_model(_on_highs, instance, options, reduced=True)


def cbc(instance: Instance, options: Options) -> Result:
    return search_model(_on_cbc, instance, options)


@cache
def cbc_path() -> str | None:
    """The CBC that PuLP finds, or else the one that PuLP 3 carries."""
    bundled = getattr(getattr(pulp, "PULP_CBC_CMD", None), "pulp_cbc_path", None)
    found = pulp.COIN_CMD().available() or (bundled and pulp.COIN_CMD(path=bundled).available())
    return str(found) if found else None


class _TimedHighs(pulp.HiGHS):  # type: ignore[misc]
    """Handing the model over counts as building it, and Ctrl-C is heard."""

    deadline = began = ended = 0.0

    def callSolver(self, lp: Any, **_: object) -> None:
        check_deadline(self.deadline)
        model = lp.solverModel
        if (seconds := time_left(self.deadline)) is not None:
            model.setOptionValue("time_limit", seconds)
        model.HandleUserInterrupt = True
        self.began = perf_counter()
        run_highs(model.run, self.deadline + _GRACE, model.cancelSolve)
        self.ended = perf_counter()
        # PuLP must not read a failed run: it raises KeyError on a status that it does not know.
        if (state := model.getModelStatus().name) == "kMemoryLimit":
            raise SearchError("HiGHS ran out of memory. Try pulp-reduced, or a smaller instance.")
        if state not in _HIGHS_STATUS:
            raise SearchError(f"HiGHS ended with the status {state}.")


def _build(edges: Model, deadline: float) -> tuple[Any, list[Any], float]:
    bits = min(_BITS, 46 - edges.instance.vehicles.bit_length())
    scaled = scaled_regrets(edges.instance.sign * edges.weights, edges.vehicle_starts(), bits)
    costs = scaled.costs.astype(np.float64).tolist()
    return *build_ilp(edges, costs, "min", partial(check_deadline, deadline)), scaled.rounding_bound


def _on_highs(edges: Model, deadline: float, threads: int) -> Search:
    problem, x, rounding_bound = _build(edges, deadline)
    solver = _TimedHighs(msg=False, threads=threads, **_HIGHS)
    solver.deadline = deadline
    problem.solve(solver)
    # PuLP reports a run that the time limit stopped as "Optimal", so ask HiGHS itself.
    status = _HIGHS_STATUS[problem.solverModel.getModelStatus().name]
    found = problem.solverModel.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    if status is Status.TIMEOUT and found:
        status = Status.FEASIBLE
    return Search(status, _chosen(x, status), solver.began, solver.ended, rounding_bound)


def _on_cbc(edges: Model, deadline: float, threads: int) -> Search:
    problem, x, rounding_bound = _build(edges, deadline)
    solver = pulp.COIN_CMD(
        path=cbc_path(),
        msg=False,
        threads=threads,
        timeLimit=time_left(deadline),
        **_CBC,
    )
    # PuLP splits its command at spaces, and leaves its files behind when it is interrupted.
    parent = "/tmp" if " " in tempfile.gettempdir() else None
    with (
        tempfile.TemporaryDirectory(dir=parent) as solver.tmpDir,
        _watchdog(solver.tmpDir, deadline),
    ):
        began = perf_counter()
        try:
            outcome = problem.solve(solver)
        except pulp.PulpSolverError as error:
            check_deadline(deadline)
            raise SearchError("CBC failed to run.") from error
    ended = perf_counter()
    status = _cbc_status(problem, outcome)
    if ended > deadline and status is not Status.FEASIBLE:  # a stopped CBC may claim anything
        status = Status.FEASIBLE if status is Status.OPTIMAL else Status.TIMEOUT
    if status is Status.TIMEOUT and deadline == math.inf:
        raise SearchError("CBC stopped without an answer.")
    return Search(status, _chosen(x, status), began, ended, rounding_bound)


@contextmanager
def _watchdog(folder: str, deadline: float) -> Iterator[None]:
    """Kill the CBC that works in ``folder`` once it is late: it rarely looks at its clock."""
    done = threading.Event()

    def watch() -> None:
        pause = None if (left := time_left(deadline)) is None else left + _GRACE
        while not done.wait(pause):
            pause = 0.1
            for child in psutil.Process().children(recursive=True):
                with suppress(psutil.Error):
                    if any(folder in word for word in child.cmdline()):
                        child.kill()

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        done.set()


def _cbc_status(problem: Any, outcome: Any) -> Status:
    if isinstance(outcome, int):  # PuLP 3
        state, found = pulp.LpStatus[outcome], problem.sol_status > 0
        finished = problem.sol_status == pulp.LpSolutionOptimal
    else:  # with a gap limit of 0, "GapLimit" is an optimum
        state, found = outcome.status.name, outcome.has_solution
        finished = state in ("Optimal", "GapLimit")
    if found:
        return Status.OPTIMAL if finished else Status.FEASIBLE
    return Status.INFEASIBLE if state == "Infeasible" else Status.TIMEOUT


def _chosen(x: list[Any], status: Status) -> Bools | None:
    if status not in (Status.OPTIMAL, Status.FEASIBLE):
        return None
    return np.array([variable.varValue or 0.0 for variable in x]) > 0.5
