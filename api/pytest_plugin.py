"""``pytest --benchmark-only``: the selected cases run as a sweep, and each test shows one of them.

Every pytest loads this file, so it imports little, and acts only on tests that use ``v2v_case``.
"""

import os
import tempfile
from collections.abc import Generator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pytest

from v2vmatch.formulations.errors import InputError

if TYPE_CHECKING:
    from v2vmatch.bench.sweep.plan import Plan
    from v2vmatch.bench.sweep.records import Record

_SUITE = Path("bench/suite/test_formulations.py")
_NO_XDIST = (
    "v2vmatch's benchmarks do not run under xdist: tests side by side disturb each other's times, "
    "and cases go missing from the saved results. Leave out -n, or pass -n 0."
)
_AXES = {
    "solver": ("NAMES", "Solvers, as `v2vmatch bench` takes them; hungarian, pulp and cpsat."),
    "family": ("NAMES", "Families of instances; independent."),
    "sizes": ("N,…", "Vehicles in a cluster; 10 to 100."),
    "subchannels": ("K,…", "Subchannels; 7."),
}


class Case(NamedTuple):
    """One benchmark: a solver, as it was named, on the seeds of one size of a family."""

    solver: str
    family: str
    vehicles: int
    subchannels: int

    def __str__(self) -> str:
        family = "" if self.family == "independent" else f"-{self.family}"
        return f"K{self.subchannels}-N{self.vehicles}-{self.solver}{family}"


_RECORDS = pytest.StashKey[dict[Case, list["Record"]]]()
_SUMMARY = pytest.StashKey[list[str]]()


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("v2vmatch", "v2vmatch's benchmarks (lists take commas)")
    for name, (metavar, text) in _AXES.items():
        group.addoption(f"--v2v-{name}", action="append", metavar=metavar, help=text)
    group.addoption("--v2v-report", type=Path, metavar="DIR", help="Write the report there.")


@pytest.hookimpl(tryfirst=True)
def pytest_configure(config: pytest.Config) -> None:
    ours = any((root / _SUITE).exists() for root in (config.rootpath, config.invocation_params.dir))
    if ours and config.getoption("benchmark_only", False) and config.getoption("tx", None):
        raise pytest.UsageError(_NO_XDIST)


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    if "v2v_case" in metafunc.fixturenames:
        try:
            runs = _plan(metafunc.config).runs()
        except InputError as error:
            pytest.fail(str(error), pytrace=False)
        cases = dict.fromkeys(_case(solver, recipe) for solver, recipe in runs)
        metafunc.parametrize("v2v_case", cases, ids=str)


def _case(solver: str, recipe: Any) -> Case:
    return Case(solver, recipe.family, recipe.vehicles, recipe.subchannels)


def _plan(config: pytest.Config) -> "Plan":
    from v2vmatch.bench.sweep.overrides import axes_of
    from v2vmatch.bench.sweep.presets import for_pytest

    axes = axes_of({name: config.getoption(f"v2v_{name}") for name in _AXES}, "--v2v-")
    if "overloaded" in (axes["families"] or ()):
        raise InputError("overloaded: not all can be served. Use `v2vmatch bench --partial`.")
    return for_pytest(axes)


@pytest.hookimpl(tryfirst=True)
def pytest_runtestloop(session: pytest.Session) -> None:
    """Time all cases before the first test, so that their rounds can take turns."""
    config = session.config
    items = (item for item in session.items if not item.get_closest_marker("skip"))
    given = (getattr(getattr(item, "callspec", None), "params", {}) for item in items)
    cases = [params["v2v_case"] for params in given if "v2v_case" in params]
    if not cases or config.option.collectonly or session.testsfailed:
        return
    try:
        if "PYTEST_XDIST_WORKER" not in os.environ:
            _run(config, cases)
    except InputError as error:
        pytest.exit(str(error), pytest.ExitCode.USAGE_ERROR)


def _run(config: pytest.Config, cases: list[Case]) -> None:
    from v2vmatch.bench.analysis.analyse import analyse
    from v2vmatch.bench.analysis.sources import Source
    from v2vmatch.bench.sweep.execution.executor import LocalExecutor
    from v2vmatch.bench.sweep.execution.progress import progress_bar
    from v2vmatch.bench.sweep.execution.runner import run_plan
    from v2vmatch.console import err
    from v2vmatch.reports.render import check_folder, render
    from v2vmatch.reports.sweep.answers import in_short
    from v2vmatch.reports.sweep.page import compose
    from v2vmatch.solvers.running import registry

    if report := config.getoption("v2v_report"):
        check_folder(report)
    if isinstance(saved := config.getoption("benchmark_json"), Path):
        _make_room(saved)
    whole = _plan(config)
    blocks = (
        replace(
            whole.blocks[0], solvers=(solver,), families=(family,), sizes=(n,), subchannels=(k,)
        )
        for solver, family, n, k in cases
    )
    with tempfile.TemporaryDirectory() as folder, progress_bar(err) as observe:
        plan = replace(whole, blocks=tuple(blocks))
        done = run_plan(plan, LocalExecutor(1, 1), Path(folder), observe)
    records = [replace(record, saved=None) for record in done.records]
    config.stash[_RECORDS] = {
        case: [r for r in records if Case(r.solver, r.family, r.size, r.subchannels) == named]
        for case in cases
        for named in [case._replace(solver=registry.find(case.solver).name)]
    }
    analysis = analyse([Source("pytest", records)])
    config.stash[_SUMMARY] = list(in_short(analysis))
    if report:
        config.stash[_SUMMARY].append(f"Report: {render(compose(analysis), report)}")


def _make_room(saved: Path) -> None:
    """pytest-benchmark opens its file only after the run, and makes no folder for it."""
    try:
        saved.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{saved.parent}: cannot make the folder: {error.strerror}.") from None
    if saved.is_dir() or not os.access(saved if saved.exists() else saved.parent, os.W_OK):
        raise InputError(f"{saved}: cannot write there. Give another file as --benchmark-json.")


@pytest.fixture
def v2v_records(request: pytest.FixtureRequest, v2v_case: Case) -> list["Record"]:
    """The sweep's records of this case, one for each seed."""
    if _RECORDS not in request.config.stash:
        pytest.fail(_NO_XDIST, pytrace=False)
    return request.config.stash[_RECORDS][v2v_case]


@pytest.hookimpl(optionalhook=True)
def pytest_benchmark_update_json(config: pytest.Config, output_json: dict[str, Any]) -> None:
    """The records hold what the tables cannot: stages, counts, and runs that have no time."""
    if by_case := config.stash.get(_RECORDS, None):
        from v2vmatch.bench.sweep.store import as_dict

        output_json["v2vmatch"] = [as_dict(r) for records in by_case.values() for r in records]


@pytest.hookimpl(hookwrapper=True, trylast=True)
def pytest_terminal_summary(terminalreporter: Any, config: pytest.Config) -> Generator[None]:
    yield  # it does not raise here, as pytest-benchmark does if something got slower
    if lines := config.stash.get(_SUMMARY, None):
        terminalreporter.section("v2vmatch")
        for line in lines:
            terminalreporter.line(line)
