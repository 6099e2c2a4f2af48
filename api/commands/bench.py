"""``v2vmatch bench``: a sweep, and then its report."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from v2vmatch import sweeps
from v2vmatch.console import Exit, JsonFlag, err, note, print_json, say
from v2vmatch.formulations.check.objective import CHOICES
from v2vmatch.formulations.errors import InputError
from v2vmatch.instance_options import Reader, reads_instance

if TYPE_CHECKING:
    from v2vmatch.bench.sweep.execution.executor import Executor
    from v2vmatch.bench.sweep.plan import Plan

Words = list[str] | None
_INTERRUPTED = 130


def _what(text: str, metavar: str | None, *spellings: str) -> Any:
    panel = "What to run (lists take commas, or the flag again)"
    return typer.Option(*spellings, help=text, metavar=metavar, rich_help_panel=panel)


def _how(text: str, metavar: str | None, *spellings: str) -> Any:
    return typer.Option(*spellings, help=text, metavar=metavar, rich_help_panel="How to run it")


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
    preset: Annotated[str | None, _what("quick (the default), full or models.", "NAME")] = None,
    config: Annotated[Path | None, _what("A plan in TOML.", "FILE")] = None,
    solver: Annotated[
        Words, _what("Solvers, with any settings, or module:function.", "NAMES")
    ] = None,
    library: Annotated[Words, _what("Tiers or instances of the library.", "NAMES")] = None,
    family: Annotated[Words, _what("Families of instances.", "NAMES")] = None,
    sizes: Annotated[Words, _what("Vehicles in a cluster.", "N,…")] = None,
    widths: Annotated[Words, _what("Subchannels, also of a FILE.", "K,…", "--subchannels")] = None,
    overlaps: Annotated[Words, _what("For junction, chain and ring.", "SHARE,…")] = None,
    seeds: Annotated[int | None, _what("Instances of each size.", "COUNT")] = None,
    floats: Annotated[bool, _what("Do not round to whole bit/s.", None, "--float")] = False,
    objective: Annotated[str | None, _what("By default sum.", "|".join(CHOICES))] = None,
    partial: Annotated[
        bool, _what("Serve as many vehicles as possible, if not all.", None, "--partial")
    ] = False,
    time_limit: Annotated[float | None, _how("For each run.", "SECONDS")] = None,
    memory_limit: Annotated[float | None, _how("What a run may add; 4096.", "MIB")] = None,
    threads: Annotated[int | None, _how("For every solver; 1.", "COUNT")] = None,
    jobs: Annotated[int | None, _how("Runs at a time on this machine; 1.", "COUNT")] = None,
    scheduler: Annotated[str | None, _how("Run on this Dask scheduler.", "ADDRESS")] = None,
    logs: Annotated[bool, _how("Keep each run's log, in the folder logs.", None, "--logs")] = False,
    json: JsonFlag = False,
) -> None:
    """Time and judge solvers on families, sizes and seeds, and write a report."""
    from v2vmatch.bench.sweep.overrides import axes_of, planned
    from v2vmatch.bench.sweep.sources import user_file

    lists = {"solver": solver, "family": family, "sizes": sizes, "subchannels": widths}
    axes = axes_of(lists | {"overlaps": overlaps, "library": library})
    if axes["subchannels"] and len(axes["subchannels"]) == 1 and files:
        read = Reader(replace(read.options, subchannels=axes["subchannels"][0]))
        if preset or config:  # it describes the files, and must not flatten a plan's range of K
            axes["subchannels"] = None
    elif read != Reader() and not files:
        raise InputError("The flags for reading a file need a FILE. Name one, or leave them out.")
    axes |= {"seeds": seeds, "whole": False if floats else None}
    limits = {"time_limit": time_limit, "memory_limit": memory_limit, "threads": threads}
    own = tuple(user_file(path, read(path)) for path in files or ())
    goal = {"objective": objective, "partial": partial or None, "logs": logs or None}
    plan = planned(sweeps.base_plan(preset, config, note), axes, limits | goal, own)
    sweeps.check_report_folder(out)
    try:
        _run(plan, sweeps.executor(jobs, scheduler, plan.options.threads, note), out, json)
    except KeyboardInterrupt:
        note(f"Stopped. Finished runs are kept in {out}, and the same command resumes.")
        raise typer.Exit(_INTERRUPTED) from None


def _run(plan: "Plan", executor: "Executor", out: Path, json: bool) -> None:
    from v2vmatch.bench.sweep import store
    from v2vmatch.bench.sweep.execution.progress import progress_bar
    from v2vmatch.bench.sweep.execution.runner import run_plan

    with progress_bar(err) as observe:
        summary = run_plan(plan, executor, out, observe)
    for line in summary.lines():
        (note if json else say)(line)
    page = sweeps.write_reports([out], out)[summary.records[0].criterion].page
    if json:
        print_json(summary.as_json() | {"results": str(out / store.RESULTS), "report": str(page)})
    else:
        say(f"Results: {out / store.RESULTS}\nReport:  {page}")
    raise typer.Exit(Exit.PROOF_FAILS if summary.wrong else Exit.FINE)
