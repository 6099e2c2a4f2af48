"""``vm.sweep`` and ``vm.report``, with the parts that serve ``bench`` and ``report``."""

import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.instance import Instance

if TYPE_CHECKING:
    from v2vmatch.bench.analysis.records.analysis import Analysis
    from v2vmatch.bench.sweep.execution.executor import Executor
    from v2vmatch.bench.sweep.plan import Plan
    from v2vmatch.bench.sweep.sources import UserFile
    from v2vmatch.bench.sweep.summary import Summary

Place = str | os.PathLike[str]
Named = str | Callable[..., Any]
_MOST_JOBS = 1024


class Report(NamedTuple):
    page: Path
    analysis: "Analysis"


def sweep(
    solvers: Named | Iterable[Named] | Mapping[str, Named] | None = None,
    *,
    files: Place | Instance | Iterable[Place | Instance] | Mapping[str, Instance] = (),
    preset: str | None = None,
    config: Place | None = None,
    library: str | Iterable[str] | None = None,
    family: str | Iterable[str] | None = None,
    sizes: int | Iterable[int] | None = None,
    subchannels: int | Iterable[int] | None = None,
    overlaps: float | Iterable[float] | None = None,
    seeds: int | None = None,
    float: bool = False,
    objective: str | None = None,
    partial: bool = False,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    threads: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    logs: bool = False,
    out: Place | None = None,
) -> "Summary":
    """Time and judge solvers, as ``v2vmatch bench`` does with the flags of these names.

    A solver may be a function. ``files`` holds paths, frames or instances. A dict names either.
    With ``out`` the results and the report are written there, and a stopped sweep resumes.
    """
    from v2vmatch.bench.sweep.execution.runner import run_plan
    from v2vmatch.bench.sweep.overrides import as_list, axes_of, plain, planned

    with tempfile.TemporaryDirectory() as scratch, _on_path(scratch):
        if isinstance(solvers, Mapping):
            names = [_loadable(one, Path(scratch), name) for name, one in solvers.items()]
        else:
            names = [_loadable(solver, Path(scratch)) for solver in as_list(solvers)]
        given = {"solver": names, "family": family, "sizes": sizes, "subchannels": subchannels}
        axes = axes_of(given | {"overlaps": overlaps, "library": library}, "")
        axes |= {"seeds": seeds, "whole": False if float else None}
        options = {"time_limit": time_limit, "memory_limit": memory_limit, "threads": threads}
        goal = {"objective": objective, "partial": partial or None, "logs": logs or None}
        plan = planned(base_plan(preset, config, _warn), axes, options | goal, _own(files))
        if out is not None:
            check_report_folder(Path(out))
        elif logs:
            raise InputError("logs: they are kept in the sweep's folder. Name one with out=.")
        running = executor(plain(jobs), scheduler, plan.options.threads, _warn)
        done = run_plan(plan, running, Path(out or Path(scratch, "results")), lambda *_: None)
    if out is None:
        return replace(done, folder=None, records=[replace(r, saved=None) for r in done.records])
    report(out, out)
    return done


def report(sources: "Place | Summary | Iterable[Place | Summary]", out: Place) -> Path:
    """Write the report of sweeps, results folders or pytest-benchmark's JSON. Return its page."""
    from v2vmatch.bench.sweep.overrides import as_list

    return next(iter(write_reports(as_list(sources), Path(out)).values())).page


def write_reports(sources: "list[Any]", out: Path) -> dict[str, Report]:
    """A report for each goal in the sources. The first goes in ``out``, the others below it."""
    from v2vmatch.bench.analysis.analyse import analyse_by_goal
    from v2vmatch.bench.analysis.sources import read_sources
    from v2vmatch.reports.render import render
    from v2vmatch.reports.sweep.page import compose

    check_report_folder(out)
    first, *others = analyse_by_goal(read_sources(sources))
    elsewhere = (f"The {a.goal} runs have their own report: {a.goal}/index.html." for a in others)
    folders = [(replace(first, notes=(*first.notes, *elsewhere)), out)]
    folders += [(analysis, out / analysis.goal) for analysis in others]
    return {a.goal: Report(render(compose(a), folder), a) for a, folder in folders}


def check_report_folder(out: Path) -> None:
    from v2vmatch.reports.render import check_folder

    check_folder(out)


def base_plan(name: str | None, config: Place | None, note: Callable[[str], None]) -> "Plan | None":
    """The plan of a preset or a file, before the flags change it."""
    from v2vmatch.bench.sweep.plan_file import read_plan
    from v2vmatch.bench.sweep.presets import preset
    from v2vmatch.instance_options import Reader

    if name is not None and config is not None:
        raise InputError("--preset and --config each give a whole plan. Leave one out.")
    if config is not None:
        return read_plan(Path(config), lambda path, options: Reader(options)(path))
    return None if name is None else preset(name, note)


def executor(
    jobs: int | None, scheduler: str | None, threads: int, note: Callable[[str], None]
) -> "Executor":
    from v2vmatch.bench.sweep.execution.dask_executor import DaskExecutor
    from v2vmatch.bench.sweep.execution.executor import LocalExecutor
    from v2vmatch.solvers.stopping import cores

    if scheduler is not None:
        if jobs is not None:
            raise InputError("--jobs: with --scheduler the workers' threads decide. Leave it out.")
        return DaskExecutor(scheduler, threads, note)
    jobs = 1 if jobs is None else jobs
    if type(jobs) is not int or not 1 <= jobs <= _MOST_JOBS:
        raise InputError(f"--jobs: found {jobs!r}. Give a whole number, 1 to {_MOST_JOBS}.")
    if jobs * threads > cores():
        note(f"{jobs * threads} threads will share {cores()} core(s), which inflates the times.")
    return LocalExecutor(jobs, threads)


def _warn(text: str) -> None:
    import warnings

    warnings.warn(text, RuntimeWarning, stacklevel=4)


def _own(files: Any) -> "tuple[UserFile, ...]":
    from v2vmatch.bench.sweep.overrides import as_list
    from v2vmatch.bench.sweep.sources import UserFile, user_file
    from v2vmatch.calls import _as_instance, read_instance

    def one(name: str, given: Any) -> UserFile:
        if isinstance(given, str | os.PathLike):
            return user_file(Path(given), read_instance(given))
        if (instance := _as_instance(given)).added_rows:
            raise InputError("files: a sweep takes no added rows. Give that model to vm.compare.")
        return UserFile(name, instance.digest(), instance)

    if isinstance(files, Mapping):
        return tuple(replace(one("", given), name=str(name)) for name, given in files.items())
    listed = [files] if hasattr(files, "shape") or hasattr(files, "instance") else as_list(files)
    return tuple(one(f"instance {number}", given) for number, given in enumerate(listed, 1))


def _loadable(solver: Named, folder: Path, name: str | None = None) -> str:
    """A name under which a worker process finds the solver. A notebook's function gets a module."""
    from v2vmatch.formulations.support.loading import find_function, one_line

    if name is not None and not (isinstance(name, str) and re.fullmatch(r"[\w.-]+", name)):
        raise InputError(f"solvers: found the name {name!r}. Use letters, digits, . _ and -.")
    if not callable(solver):
        return solver if name in (None, solver) else f"{name}={solver}"
    found = find_function(solver, "solver")
    name = name or found.name.strip("<>")
    if found.importable:
        return f"{name}={found.target}"
    from numba import cloudpickle  # unlike pickle, it stores a function's code and not its name

    try:
        pickled = cloudpickle.dumps(solver)
    except Exception as error:
        raise InputError(
            f"The solver {name} cannot be sent to a worker process: {one_line(error)}. "
            "Put it in a module, and give module:function."
        ) from None
    module = f"pickled_{hashlib.sha256(pickled).hexdigest()[:12]}"
    (folder / f"{module}.py").write_text(f"import pickle\nsolve = pickle.loads({pickled!r})\n")
    return f"{name}={module}:solve"


@contextmanager
def _on_path(folder: str) -> Iterator[None]:
    sys.path.append(folder)
    try:
        yield
    finally:
        sys.path.remove(folder)
