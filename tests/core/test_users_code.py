"""Solvers, schedulers and path losses of users all cross one boundary."""

import importlib
import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import v2vmatch as vm
from v2vmatch.bench.roads.store import read_simulation
from v2vmatch.formulations.support.loading import find_function

WEIGHTS = [[10, 9], [9, 1]]
SMALL = {"periods": 2, "speed": 250, "subchannels": 2}
# The first statement of each function is on line 3, 6 and 9 of the file.
MODULE = """import ctypes, os, sys, v2vmatch as vm
def solver(instance):
    {0}
    return [1, 0], [0, 0]
def scheduler(period):
    {0}
    return period.last
def path_loss(metres, ghz):
    {0}
    return 60 + metres / 5
"""
LINES = {"solver": 3, "scheduler": 6, "path_loss": 9}
COMMANDS = {
    "solver": ["compare", "w.json", "--solver"],
    "scheduler": ["simulate", "--periods", "1", "--speed", "250", "--scheduler"],
    "path_loss": [
        *("simulate", "--periods", "1", "--speed", "250", "--scheduler", "random", "--path-loss")
    ],
}
kinds = pytest.mark.parametrize("kind", LINES)


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Write the module ``mine``, whose functions all begin with a statement."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    Path("w.json").write_text(json.dumps({"weights": WEIGHTS}))
    yield lambda statement: Path("mine.py").write_text(MODULE.format(statement))
    sys.modules.pop("mine", None)


def fault(kind, given):
    """What the Python call says of the user's code: nothing, if it ran well."""
    if kind == "solver":
        result = vm.solve(WEIGHTS, given)
        return result.message if result.status == "error" else ""
    try:
        if kind == "scheduler":
            return vm.simulate(None, [given], **SMALL).outcomes[0].fault
        return vm.simulate(None, ["random"], path_loss=given, **SMALL).outcomes[0].fault
    except vm.InputError as error:
        return str(error)


@kinds
@pytest.mark.filterwarnings("ignore:.*failed in")
def test_a_name_is_looked_up_anew_and_a_function_is_taken_as_it_is(write, kind):
    write("pass")
    assert fault(kind, f"mine:{kind}") == ""
    first = getattr(sys.modules["mine"], kind)
    write("1 / 0")
    importlib.reload(sys.modules["mine"])
    assert "ZeroDivisionError" in fault(kind, f"mine:{kind}")
    assert fault(kind, first) == ""


@kinds
@pytest.mark.parametrize("statement", ["sys.exit()", "raise GeneratorExit", "vm.Instance('x')"])
@pytest.mark.filterwarnings("ignore:.*failed in")
def test_an_exit_or_any_exception_is_an_error_with_the_users_line(write, kind, statement):
    write(statement)
    assert f"(mine.py, line {LINES[kind]})" in fault(kind, f"mine:{kind}")


@kinds
def test_a_command_does_not_exit_0_when_users_code_does(write, cli, kind):
    write("sys.exit(0)")
    run = cli(*COMMANDS[kind], f"mine:{kind}")
    assert run.code != 0
    assert "it called sys.exit(0)" in " ".join((run.out + run.err).split())


def test_a_module_that_exits_on_import_cannot_be_loaded(write):
    Path("mine.py").write_text("import sys\nsys.exit()")
    with pytest.raises(vm.InputError, match=r"cannot be loaded.*\(mine.py, line 2\)"):
        vm.solve(WEIGHTS, "mine:solver")


@kinds
def test_ctrl_c_passes_through(write, kind):
    write("raise KeyboardInterrupt")
    with pytest.raises(KeyboardInterrupt):
        fault(kind, f"mine:{kind}")


@kinds
def test_a_python_callers_output_is_left_alone(write, kind, capsys):
    write("print('hello')")
    fault(kind, f"mine:{kind}")
    assert "hello" in capsys.readouterr().out


def run_command(kind):
    command = [sys.executable, "-m", "v2vmatch", *COMMANDS[kind], f"mine:{kind}", "--json"]
    run = subprocess.run(command, capture_output=True, text=True, timeout=200)
    assert run.returncode == 0, run.stderr
    assert isinstance(json.loads(run.stdout), dict)
    return run


@kinds
def test_json_stays_whole_beside_python_child_processes_c_and_pyomo(write, kind):
    noise = "print('python'); os.system('echo child'); ctypes.CDLL(None).puts(b'libc')"
    if importlib.util.find_spec("pyomo"):  # which hangs if the standard streams are swapped
        noise += (
            "; import pyomo.environ as p; m = p.ConcreteModel(); m.x = p.Var(bounds=(0, 1))"
            "; m.o = p.Objective(expr=m.x); p.SolverFactory('highs').solve(m)"
        )
    write(noise)
    assert {"python", "child", "libc"} <= set(run_command(kind).stderr.split())


def test_only_a_function_at_the_top_of_a_module_can_be_sent_by_name(write):
    write("pass")
    first = importlib.import_module("mine").solver
    found = find_function(first, "solver")
    assert (found.name, found.target, found.importable) == ("solver", "mine:solver", True)
    importlib.reload(sys.modules["mine"])
    assert not found.importable
    assert not find_function(lambda instance: None, "solver").importable


def test_a_solvers_own_account_is_kept_and_the_total_is_ours():
    def honest(instance):
        time.sleep(0.03)
        stages, best = vm.Timings(build=0.01, solve=0.015), vm.Allocation([1, 0], [0, 0])
        return vm.Result("optimal", best, timings=stages, counts={"cuts": 3.0}, message="Warm.")

    def boastful(instance):
        return vm.Result("optimal", ([1, 0], [0, 0]), timings=vm.Timings(3e6, 1e6))

    results = vm.compare(WEIGHTS, [honest, boastful]).results
    own = results["honest"]
    assert (own.timings[:2], own.counts, own.message) == ((0.01, 0.015), {"cuts": 3}, "Warm.")
    assert own.timings.total >= 0.03
    scaled = results["boastful"].timings
    assert scaled.total < 300
    assert scaled.build == pytest.approx(3 * scaled.solve)


@pytest.mark.parametrize("account", [{"timings": (-1,)}, {"counts": {"n": 0.5}}, {"counts": 3}])
def test_an_account_that_makes_no_sense_is_an_error(account):
    result = vm.solve(WEIGHTS, lambda instance: vm.Result("optimal", ([1, 0], [0, 0]), **account))
    assert result.status == "error"


def test_a_solver_may_decline_an_instance():
    def licensed(instance):
        raise vm.Declined("the licence allows 3 variables.")

    with pytest.raises(vm.InputError, match="licensed declines: the licence allows 3"):
        vm.solve(WEIGHTS, licensed)
    comparison = vm.compare(WEIGHTS, [licensed, "hungarian"])
    assert (comparison.agree, list(comparison.declined)) == (True, ["licensed"])


def test_a_solver_declares_its_back_end_version_and_abilities(write, cli):
    write("pass")
    with Path("mine.py").open("a") as file:
        file.write("vm.declare(back_end='HiGHS', version='mine 2.1', overlap=False)(solver)")
    found = cli("compare", "w.json", "--solver", "own=mine:solver", "--json").json["results"]["own"]
    assert (found["back_end"], found["version"].split(", ")[-1]) == ("highs", "mine 2.1")
    with pytest.raises(vm.Declined, match="clusters overlap"):
        vm.solve(vm.Instance(np.eye(3), clusters=[[0, 1], [1, 2]]), "mine:solver")


def test_two_functions_of_one_name_are_refused():
    with pytest.raises(vm.InputError, match="Two solvers are named '<lambda>'"):
        vm.compare(WEIGHTS, [lambda instance: None, lambda instance: None])


def test_a_scheduler_that_fails_gets_no_credit_for_the_random_stand_in(tmp_path):
    def broken(period):
        raise ValueError

    def flaky(period):
        return vm.solve(period.instance).allocation if period.number else None

    def jammed(period):
        return np.zeros((2, len(period.ids)), int).tolist()

    with pytest.warns(RuntimeWarning) as warned:
        run = vm.simulate(None, [broken, flaky, jammed], out=tmp_path, **SMALL)
    assert [str(w.message)[:23] for w in warned] == [
        "broken failed in 2 of 2",
        "flaky failed in 1 of 2 ",
    ]
    ratios = [outcome.reception_ratio for outcome in run.outcomes]
    assert ratios[0] is None
    assert ratios[1] > ratios[2]
    assert read_simulation(tmp_path).outcomes == run.outcomes
    report = (tmp_path / "report.md").read_text()
    assert "Only jammed ran without failing" in report
    assert "not ranked: failed in 1 period" in report


@kinds
def test_code_that_replaces_standard_output_does_not_swallow_the_answer(cli, write, kind):
    write("sys.stdout = sys.stderr = __import__('io').StringIO()")
    assert cli(*COMMANDS[kind], f"mine:{kind}", "--json").json


def test_a_method_can_be_declared():
    class Licensed:
        def solve(self, instance, order=1):
            return [1, 0][::order], [0, 0]

    result = vm.solve(WEIGHTS, vm.declare(back_end="GUROBI_CMD")(Licensed().solve))
    assert (result.status, result.solver, result.back_end) == ("optimal", "solve", "gurobi")
