"""CBC, and every other back end that only PuLP knows how to run."""

import inspect
import math
import re
import subprocess
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from time import perf_counter
from typing import Any

import psutil
import pulp

from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.models.scaling import Scaled
from v2vmatch.formulations.support.loading import one_line
from v2vmatch.solvers.models.request import GRACE, Request, Search, SearchError, Setup, family
from v2vmatch.solvers.result import Status
from v2vmatch.solvers.stopping import time_left

_NO_GAP = {"gapRel": 0, "gapAbs": 0}  # the default gaps accept a second-best answer
_CBC_COUNTS = {"nodes": r"Enumerated nodes:\s+(\d+)", "iterations": r"Total iterations:\s+(\d+)"}


@cache
def find(name: str) -> "partial[Any] | None":
    """PuLP's class for ``gurobi`` or ``gurobi_cmd``, say, if that is installed."""
    if name == "cbc":  # the one that PuLP finds, or else the one that PuLP 3 carries
        bundled = getattr(getattr(pulp, "PULP_CBC_CMD", None), "pulp_cbc_path", None)
        path = pulp.COIN_CMD().available() or (bundled and pulp.COIN_CMD(path=bundled).available())
        return partial(pulp.COIN_CMD, path=str(path)) if path else None
    named = [known for known in pulp.listSolvers() if name in (known.lower(), family(known))]
    if not named:
        names = ", ".join(sorted(set(map(family, pulp.listSolvers()))))
        raise InputError(f"back_end: PuLP knows no solver {name!r}. Choose from {names}.")
    for known in sorted(named, key=lambda known: known.endswith("_CMD")):
        if (solver := pulp.getSolver(known, msg=False)).available():
            return partial(solver.__class__)
    return None


def settings(setup: Setup) -> dict[str, Any]:
    """The keywords of PuLP's class, once a trial has shown that the user's are accepted."""
    make, own, name = _installed(setup), dict(setup.passed_on), setup.back_end.upper()
    if setup.back_end == "cbc":
        own = ({} if setup.seed is None else {"randomCbcSeed": setup.seed}) | own
        for key in [key for key in own if key not in _keywords(make)]:
            _try_in_cbc(make.keywords["path"], key, own[key])
        words = ({"preprocess": "off"} if setup.tuned else {}) | own
        options = [f"{key} {value}" for key, value in words.items() if key not in _keywords(make)]
        own = _known(make, own) | {"options": options}
    elif setup.seed is not None:
        raise InputError(f"PuLP has no seed for {name}. Give that back end's own key for it.")
    found = _known(make, _NO_GAP) | own
    if setup.passed_on:
        trial = pulp.LpProblem("trial")
        trial += (x := trial.add_variable("x", 0, 1, pulp.LpInteger))
        trial += x <= 1
        try:
            trial.solve(make(**{"msg": False} | found))
        except Exception as error:
            raise InputError(f"{name} refuses the settings: {one_line(error)}.") from None
    return found


def solve(problem: Any, request: Request, costs: Scaled) -> Search:
    """Leaves the values in the problem's variables."""
    make, name, deadline = (
        _installed(request.setup),
        request.setup.back_end.upper(),
        request.deadline,
    )
    # PuLP splits its command at spaces, and leaves its files behind when it is interrupted.
    parent = "/tmp" if " " in tempfile.gettempdir() else None
    with tempfile.TemporaryDirectory(dir=parent) as folder, _watchdog(folder, deadline):
        (log := request.log or Path(folder) / "log").touch()
        ours = {"threads": request.threads, "timeLimit": time_left(deadline), "logPath": str(log)}
        if name == "CBC" and request.threads == 1:
            del ours["threads"]  # or it starts one more, and at times waits ten seconds for it
        solver = make(**{"msg": False} | _known(make, ours) | dict(request.settings))
        solver.tmpDir, began = folder, perf_counter()
        try:
            outcome = problem.solve(solver)
        except MemoryError:
            raise
        except Exception as error:  # such as a licence that is too small
            request.pulse()
            raise SearchError(f"{name} failed to run: {one_line(error)}.") from error
        ended, text = perf_counter(), log.read_text(errors="replace") if name == "CBC" else ""
    status = _status(problem, outcome)
    if status is Status.OPTIMAL and any(request.settings.get(gap) for gap in _NO_GAP):
        status = Status.FEASIBLE
    if ended > deadline and status is not Status.FEASIBLE:  # a stopped CBC may claim anything
        status = Status.FEASIBLE if status is Status.OPTIMAL else Status.TIMEOUT
    if status is Status.TIMEOUT and deadline == math.inf and not request.setup.passed_on:
        raise SearchError(f"{name} stopped without an answer.")
    counts = {key: int(n[1]) for key, line in _CBC_COUNTS.items() if (n := re.search(line, text))}
    bound = re.search(r"Lower bound:\s+(\d+)", text)  # cut off, since it is printed rounded
    return Search(status, None, began, ended, costs, float(bound[1]) if bound else None, counts)


def _installed(setup: Setup) -> "partial[Any]":
    make = find(setup.back_end)
    assert make is not None
    return make


def _keywords(make: Callable[..., Any]) -> Mapping[str, object]:
    return inspect.signature(make).parameters


def _known(make: Callable[..., Any], keywords: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keywords.items() if key in _keywords(make)}


def _try_in_cbc(path: str, key: str, value: object) -> None:
    """CBC goes on after an option that it refuses, so read what it says."""
    command = [path, f"-{key}", str(value), "-quit"]
    said = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL).stdout
    if re.search("No match|matches for|Short match|Possible options|illegal|valid range", said):
        raise InputError(f"CBC has no option {key!r}, or refuses the value {value} for it.")


@contextmanager
def _watchdog(folder: str, deadline: float) -> Iterator[None]:
    """Kill the program that works in ``folder`` once it is late: CBC rarely looks at its clock."""
    done = threading.Event()

    def watch() -> None:
        pause = None if (left := time_left(deadline)) is None else left + GRACE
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


def _status(problem: Any, outcome: Any) -> Status:
    if isinstance(outcome, int):  # PuLP 3
        state, found = pulp.LpStatus[outcome], problem.sol_status > 0
        finished = problem.sol_status == pulp.LpSolutionOptimal
    else:  # with a gap limit of 0, "GapLimit" is an optimum
        state, found = outcome.status.name, outcome.has_solution
        finished = state in ("Optimal", "GapLimit")
    if found:
        return Status.OPTIMAL if finished else Status.FEASIBLE
    return Status.INFEASIBLE if state == "Infeasible" else Status.TIMEOUT
