"""Where a library does not do what one would assume."""

import highspy
import numpy as np
import pytest
from ortools.sat.python import cp_model

import v2vmatch as vm
from v2vmatch.solvers.models import cpsat, pulp_back_end
from v2vmatch.solvers.running import registry


@pytest.mark.parametrize("threads", [2, 4])
def test_cpsat_searches_with_its_printed_settings_on_several_threads(monkeypatch, threads):
    solve, log, used = cp_model.CpSolver.solve, [], []

    def logged(solver, model):
        solver.parameters.log_search_progress, solver.parameters.log_to_stdout = True, False
        solver.log_callback = log.append
        used.append(solver)
        return solve(solver, model)

    monkeypatch.setattr(cp_model.CpSolver, "solve", logged)
    monkeypatch.setattr(cpsat, "cores", lambda: 3)
    instance = vm.generate("independent", 30)
    result = vm.solve(instance, "cpsat", time_limit=30, threads=threads)
    assert (result.status, result.objective) == ("optimal", vm.solve(instance, "scipy").objective)

    [searches] = [line for line in "\n".join(log).splitlines() if "full problem subsolver" in line]
    assert searches.endswith(("[tuned]", "[tuned(2)]"))
    parameters, printed = used[0].parameters, dict(registry.find("cpsat").settings())
    assert parameters.num_workers == min(threads, 3)
    assert list(parameters.subsolvers) == printed.pop("subsolvers")
    assert printed.pop("subsolver_params") == [{"name": "tuned"}]
    assert 'subsolver_params { name: "tuned" }' in " ".join(str(parameters).split())
    assert {name: getattr(parameters, name) for name in printed} == printed


@pytest.mark.parametrize(
    ("state", "words"),
    [
        ("kMemoryLimit", "HiGHS ran out of memory"),
        ("kSolveError", "HiGHS ended with the status kSolveError"),
    ],
)
def test_a_failure_of_highs_under_pulp_is_a_result_that_names_it(monkeypatch, state, words):
    status = getattr(highspy.HighsModelStatus, state)
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: status)
    result = vm.solve([[10, 9], [9, 1]], "pulp")
    assert (result.status, result.allocation) == ("error", None)
    assert words in result.message


def test_cbc_under_pulp_is_not_said_to_run_out_of_time_without_a_limit(monkeypatch):
    if not registry.find("pulp-cbc").available():
        pytest.skip("CBC is not installed")
    monkeypatch.setattr(pulp_back_end, "_status", lambda *_: vm.Status.TIMEOUT)
    result = vm.solve([[10, 9], [9, 1]], "pulp-cbc")
    assert (result.status, result.message) == ("error", "CBC stopped without an answer.")


ROUTINES = {
    "ortools-lsa": "ortools_lsa.assign_arcs",
    **{name: f"library_{name}.assign" for name in ("lap", "lapjv", "fastlap")},
}


@pytest.mark.parametrize("name", ROUTINES)
def test_a_large_infeasible_instance_never_reaches_a_library_that_cannot_stop(monkeypatch, name):
    if not registry.find(name).available():
        pytest.skip(f"{name} is not installed")
    weights = np.random.default_rng(0).integers(0, 1000, (700, 700)).astype(float)
    weights[:350, 350:] = -np.inf
    tight = weights[240:450, 240:460]  # 110 of 210 vehicles have exactly 110 usable subframes
    assert vm.solve(tight, name).objective == vm.solve(tight, "scipy").objective

    weights[350, 350:] = -np.inf  # now 351 vehicles have 350 usable subframes
    monkeypatch.setattr(f"v2vmatch.solvers.assignment.{ROUTINES[name]}", None)
    assert vm.solve(weights, name, time_limit=30).status == "infeasible"
