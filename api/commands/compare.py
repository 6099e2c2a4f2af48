"""``v2vmatch compare``"""

from pathlib import Path
from typing import Annotated

import typer

from v2vmatch.console import Exit, JsonFlag, ObjectiveFlag, PartialFlag, note, print_json
from v2vmatch.formulations.check.objective import chosen_objective
from v2vmatch.formulations.errors import InputError
from v2vmatch.instance_options import Reader, reads_instance
from v2vmatch.instances.families import generation
from v2vmatch.instances.recipe import Recipe
from v2vmatch.solvers.result import Status
from v2vmatch.solvers.running import registry


@reads_instance
def command(
    read: Reader,
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help="Weights. By default 100 × 100 × 7 seeded rates."),
    ] = None,
    solver: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="In place of pulp, cpsat and hungarian. Repeat it."),
    ] = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="For each solver.")
    ] = None,
    objective: ObjectiveFlag = "sum",
    partial: PartialFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Run PuLP, CP-SAT and Hungarian on one instance, and judge each by a certificate."""
    asked = chosen_objective(objective, partial)
    if file is None and read != Reader():
        raise InputError("The flags for reading a file need a FILE. Name one, or leave them out.")
    if file is None:
        note("100 vehicles × 100 subframes × 7 subchannels: independent rates in bit/s, seed 0.")
    instance = generation.generate(Recipe("independent")) if file is None else read(file)

    from v2vmatch.bench.comparison import THREADS, compare
    from v2vmatch.comparison_output import as_document, print_comparison
    from v2vmatch.solvers.judging.judgement import Standing

    comparison = compare(instance, solver, time_limit, asked, lambda n: note(f"Running {n} …"))
    solvers = {found.name: found for found in map(registry.resolve, solver or comparison.results)}
    if as_json:
        print_json(as_document(comparison, solvers, THREADS))
    else:
        print_comparison(instance, comparison, solvers, THREADS)
    results = comparison.results.values()
    if any(judgement.standing is Standing.WRONG for judgement in comparison.judgements.values()):
        raise typer.Exit(Exit.PROOF_FAILS)
    if any(result.status is Status.INFEASIBLE for result in results):
        raise typer.Exit(Exit.INFEASIBLE)
    if not comparison.finished or not any(result.allocation for result in results):
        raise typer.Exit(Exit.NO_ANSWER)
