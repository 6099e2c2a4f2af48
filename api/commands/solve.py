"""``v2vmatch solve``"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer
from rich.cells import cell_len

from v2vmatch import calls
from v2vmatch.console import Exit, JsonFlag, ObjectiveFlag, PartialFlag, note, print_json, say
from v2vmatch.formulations.check.checker import conflicts
from v2vmatch.formulations.check.integers import exact_sum
from v2vmatch.formulations.check.objective import as_objective, chosen_objective
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.verdict import plain, show
from v2vmatch.instance_options import InstanceFile, Reader, reads_instance
from v2vmatch.instances.files.solutions import writing as solution_writing
from v2vmatch.instances.files.solutions.solution import Solution
from v2vmatch.instances.files.source import ending
from v2vmatch.instances.files.tables.table_writing import check_output, writing
from v2vmatch.solvers.assignment import code
from v2vmatch.solvers.result import (
    Proof,
    Result,
    Status,
    checked_options,
)
from v2vmatch.solvers.running import registry

_MAY_TAKE_LONG = 100  # vehicles in clusters that overlap
_NO_LIMIT = (
    "The clusters overlap, so a proof can take very long. With --time-limit you get the best "
    "allocation so far, and a proven bound."
)
_PLOT_ENDINGS = (".png", ".svg", ".pdf")
_EXITS = {
    Status.INFEASIBLE: Exit.INFEASIBLE,
    Status.TIMEOUT: Exit.NO_ANSWER,
    Status.ERROR: Exit.PROOF_FAILS,
}


@reads_instance
def command(
    read: Reader,
    file: InstanceFile,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Write the solution: .json, .csv, .tsv or .xlsx."),
    ] = None,
    solver: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="From 'solvers', or module:function. Settings go in brackets."
        ),
    ] = "auto",
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="For the solver.")
    ] = None,
    objective: ObjectiveFlag = "sum",
    seed: Annotated[int, typer.Option(help="For the solver random.")] = 0,
    plot: Annotated[Path | None, typer.Option(help="Draw the grid: .png, .svg or .pdf.")] = None,
    partial: PartialFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Find one allocation, with its certificate."""
    for path, endings in ((output, solution_writing.SOLUTION_ENDINGS), (plot, _PLOT_ENDINGS)):
        if path is not None:
            check_output(path, endings, file)
    if (found := registry.find(solver)).given:
        registry.load(found)  # a misspelt setting need not wait for the file
    chosen_objective(objective, partial)
    checked_options(time_limit, seed=seed)
    instance = read(file)
    if instance.overlapping and time_limit is None and instance.vehicles >= _MAY_TAKE_LONG:
        note(_NO_LIMIT)
    with code.last_instance():
        result = calls.solve(
            instance,
            solver,
            time_limit,
            exact=True,
            objective=objective,
            seed=seed,
            partial=partial,
        )
    solution, account = _as_solution(instance, result)
    status = Status(solution.status or "")
    if output is not None and (solution.allocation or status is Status.INFEASIBLE):
        solution_writing.write_solution(instance, solution, output)
        note(f"Wrote {output}.")
    if as_json:
        print_json(solution_writing.solution_document(instance, solution))
    elif output is None and solution.allocation is not None:
        _print_allocation(instance, solution)
    (note if as_json else say)(account)
    if plot is not None:
        _plot(instance, solution, plot)
    if status is Status.BOUND and solution.allocation is None:
        raise typer.Exit(Exit.NO_ANSWER)
    raise typer.Exit(_EXITS.get(status, Exit.FINE))


def _as_solution(instance: Instance, result: Result) -> tuple[Solution, str]:
    """What a solution file holds of a finished result, and that in words."""
    known = Solution(
        solver=result.solver, code=result.code, criterion=result.criterion, digest=instance.digest()
    )
    objective = as_objective(result.criterion)
    status, proof, allocation = result.status, result.proof, result.allocation
    if status is Status.BOUND and result.bound is not None:
        known = replace(known, status=status, proof=proof, bound=result.bound)
        return known, f"Only a bound: {show(result.bound)}. {result.message}"
    if allocation is None or status is Status.ERROR:
        certificate = result.certificate if status is Status.INFEASIBLE else None
        return replace(known, certificate=certificate, status=status, proof=proof), result.message
    total = exact_sum(allocation.pick(instance.weights))
    known = replace(
        known, allocation=allocation, objective=plain(total), status=status, proof=proof
    )
    if status is Status.BOUND:
        count = len(conflicts(instance, allocation))
        return (
            known,
            f"Only a bound: {show(total)}, with {count} conflict(s) ignored.",
        )
    if proof is Proof.CERTIFICATE:
        known = replace(known, certificate=result.certificate, bound=plain(total))
        words = f"Optimal, proven by certificate. The objective {show(total)} has gap 0."
    else:
        bound = objective.check(instance, allocation, result.certificate).bound
        stated = None if bound is None else plain(bound)
        known = replace(known, certificate=result.certificate, bound=stated)
        words = f"Objective {show(total)}."
    remark = objective.remark(instance, allocation)
    return known, " ".join(filter(None, (words, remark, result.message)))


def _print_allocation(instance: Instance, solution: Solution) -> None:
    rows = [
        ["-" if cell is None else str(cell) for cell in row]
        for row in solution_writing.allocation_rows(instance, solution)
    ]
    columns = map(_aligned, zip(*rows, strict=True))
    print("\n".join(map("  ".join, zip(*columns, strict=True))))


def _aligned(column: tuple[str, ...]) -> list[str]:
    lengths = list(map(len if "".join(column).isascii() else cell_len, column))
    width = max(lengths)
    return [" " * (width - length) + cell for cell, length in zip(column, lengths, strict=True)]


def _plot(instance: Instance, solution: Solution, path: Path) -> None:
    if solution.allocation is None or len(solution.allocation.unserved) == instance.vehicles:
        note(f"There is no allocation to draw, so {path} was not written.")
        return
    from v2vmatch.reports import grid, style

    figure = grid.draw(instance, solution.allocation, solution.status, solution.solver)
    pictures = style.encode(figure)
    with writing(path) as picture:
        picture.write(pictures[ending(path)[1:]])
    note(f"Wrote {path}.")
