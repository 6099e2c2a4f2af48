"""``v2vmatch bench``: a sweep, and then its report."""

import functools
import inspect
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from v2vmatch.console import Exit, JsonFlag, err, note, print_json, say
from v2vmatch.formulations.errors import InputError
from v2vmatch.instance_options import Reader, reads_instance

if TYPE_CHECKING:
    from v2vmatch.bench.sweep.execution.executor import Executor
    from v2vmatch.bench.sweep.plan import Plan

T = TypeVar("T")
Words = list[str] | None
_INTERRUPTED = 130
_MOST_JOBS = 1024


def _what(text: str, metavar: str | None, *spellings: str) -> Any:
    panel = "What to run (lists take commas, or the flag again)"
    return typer.Option(*spellings, help=text, metavar=metavar, rich_help_panel=panel)


def _how(text: str, metavar: str) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel="How to run it")


def _own_subchannels(inner: Callable[..., None]) -> Callable[..., None]:
    """Drop the reader's ``--subchannels``: here that flag takes a list."""

    @functools.wraps(inner)
    def outer(**given: Any) -> None:
        inner(subchannels=None, **given)

    kept = [p for p in inspect.signature(inner).parameters.values() if p.name != "subchannels"]
    outer.__dict__["__signature__"] = inspect.Signature(kept)
    return outer


@_own_subchannels
@reads_instance
def command(
    read: Reader,
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="FILE", help="Instances of your own.")
    ] = None,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="For results and report. A sweep there resumes.")
    ] = Path("out"),
    preset: Annotated[str | None, _what("quick (the default) or full.", "NAME")] = None,
    config: Annotated[Path | None, _what("A plan in TOML.", "FILE")] = None,
    solver: Annotated[Words, _what("Solvers, or module:function.", "NAMES")] = None,
    family: Annotated[Words, _what("Families of instances.", "NAMES")] = None,
    sizes: Annotated[Words, _what("Vehicles in a cluster.", "N,…")] = None,
    widths: Annotated[Words, _what("Subchannels, also of a FILE.", "K,…", "--subchannels")] = None,
    overlaps: Annotated[Words, _what("For junction, chain and ring.", "SHARE,…")] = None,
    seeds: Annotated[int | None, _what("Instances of each size.", "COUNT")] = None,
    floats: Annotated[bool, _what("Do not round to whole bit/s.", None, "--float")] = False,
    objective: Annotated[str | None, _what("sum (the default) or max-min.", "NAME")] = None,
    partial: Annotated[
        bool, _what("Serve as many vehicles as possible, if not all.", None, "--partial")
    ] = False,
    time_limit: Annotated[float | None, _how("For each run.", "SECONDS")] = None,
    memory_limit: Annotated[float | None, _how("What a run may add; 4096.", "MIB")] = None,
    threads: Annotated[int | None, _how("For every solver; 1.", "COUNT")] = None,
    jobs: Annotated[int | None, _how("Runs at a time on this machine; 1.", "COUNT")] = None,
    scheduler: Annotated[str | None, _how("Run on this Dask scheduler.", "ADDRESS")] = None,
    json: JsonFlag = False,
) -> None:
    """Time and judge solvers on families, sizes and seeds, and write a report."""
    from v2vmatch.bench.sweep.overrides import planned
    from v2vmatch.bench.sweep.sources import user_file

    subchannels = _listed("subchannels", widths, int)
    if subchannels and len(subchannels) == 1 and files:
        read = Reader(replace(read.options, subchannels=subchannels[0]))
        if preset or config:  # it describes the files, and must not flatten a plan's range of K
            subchannels = None
    elif read != Reader() and not files:
        raise InputError("The flags for reading a file need a FILE. Name one, or leave them out.")
    axes = {
        "solvers": _listed("solver", solver, str),
        "families": _listed("family", family, str),
        "sizes": _listed("sizes", sizes, int),
        "subchannels": subchannels,
        "overlaps": _listed("overlaps", overlaps, float),
        "seeds": seeds,
        "whole": False if floats else None,
    }
    limits = {"time_limit": time_limit, "memory_limit": memory_limit, "threads": threads}
    own = tuple(user_file(path, read(path)) for path in files or ())
    goal = {"objective": objective, "partial": partial or None}
    plan = planned(_base(preset, config), axes, limits | goal, own)
    try:
        _run(plan, _executor(jobs, scheduler, plan.options.threads), out, json)
    except KeyboardInterrupt:
        note(f"Stopped. Finished runs are kept in {out}, and the same command resumes.")
        raise typer.Exit(_INTERRUPTED) from None


def _listed(flag: str, given: Words, kind: Callable[[str], T]) -> tuple[T, ...] | None:
    if not given:
        return None
    try:
        return tuple(kind(word.strip()) for text in given for word in text.split(",") if word)
    except ValueError:
        numbers = "whole numbers" if kind is int else "numbers"
        raise InputError(
            f"--{flag}: found {','.join(given)!r}. Give {numbers} with commas between them."
        ) from None


def _base(name: str | None, config: Path | None) -> "Plan | None":
    from v2vmatch.bench.sweep.plan_file import read_plan
    from v2vmatch.bench.sweep.presets import preset

    if name is not None and config is not None:
        raise InputError("--preset and --config each give a whole plan. Leave one out.")
    if config is not None:
        return read_plan(config, lambda path, options: Reader(options)(path))
    return None if name is None else preset(name)


def _executor(jobs: int | None, scheduler: str | None, threads: int) -> "Executor":
    from v2vmatch.bench.sweep.execution.dask_executor import DaskExecutor
    from v2vmatch.bench.sweep.execution.executor import LocalExecutor
    from v2vmatch.solvers.stopping import cores

    if scheduler is not None:
        if jobs is not None:
            raise InputError("--jobs: with --scheduler the workers' threads decide. Leave it out.")
        return DaskExecutor(scheduler, threads, note)
    jobs = 1 if jobs is None else jobs
    if not 1 <= jobs <= _MOST_JOBS:
        raise InputError(f"--jobs: found {jobs}. Give a whole number, 1 to {_MOST_JOBS}.")
    if jobs * threads > cores():
        note(f"{jobs * threads} threads will share {cores()} core(s), which inflates the times.")
    return LocalExecutor(jobs, threads)


def _run(plan: "Plan", executor: "Executor", out: Path, json: bool) -> None:
    from v2vmatch.bench.sweep import store
    from v2vmatch.bench.sweep.execution import runner
    from v2vmatch.bench.sweep.execution.progress import progress_bar
    from v2vmatch.commands.report import write_reports
    from v2vmatch.solvers.running import registry

    with closing(executor):
        for name in plan.solvers():
            registry.find(name)  # a misspelling need not wait for the others to load
        note("Loading the solvers. After installing, they are compiled once.")
        tasks = runner.describe_all(plan, executor)
        with store.opened(out) as results:
            with progress_bar(err) as observe:
                summary = runner.sweep(tasks, executor, results, observe)
            executor.close()
            for line in summary.lines():
                (note if json else say)(line)
            page = write_reports([out], out)[summary.records[0].criterion].page
    if json:
        print_json(summary.as_json() | {"results": str(out / store.RESULTS), "report": str(page)})
    else:
        say(f"Results: {out / store.RESULTS}\nReport:  {page}")
    raise typer.Exit(Exit.PROOF_FAILS if summary.wrong else Exit.FINE)
