"""``v2vmatch verify``"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from v2vmatch.console import Exit, JsonFlag, PartialFlag, note, print_json, say
from v2vmatch.formulations.check.objective import CHOICES, chosen_objective
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.verdict import Verdict, plain
from v2vmatch.instance_options import InstanceFile, Reader, reads_instance
from v2vmatch.solvers.assignment import code

if TYPE_CHECKING:
    from v2vmatch.bench.solution_check import SolutionCheck

_MOST_CONFLICTS = 50


@reads_instance
def command(
    read: Reader,
    file: InstanceFile,
    solution: Annotated[
        Path,
        typer.Argument(
            metavar="SOLUTION",
            help="From 'solve', or any table of vehicle, subframe and subchannel.",
            show_default=False,
        ),
    ],
    objective: Annotated[
        str | None,
        typer.Option(metavar="|".join(CHOICES), help="By default the solution's own, or sum."),
    ] = None,
    partial: PartialFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Check a solution, ours or anyone's, in exact arithmetic."""
    from v2vmatch.bench.solution_check import check_solution
    from v2vmatch.instances.files.solutions.reading import read_solution

    if str(file) == str(solution) == "-":
        raise InputError("standard input: it can hold only one of the two files. Name the other.")
    asked = None
    if objective is not None or partial:
        asked = chosen_objective("sum" if objective is None else objective, partial)
    instance = read(file)
    claims, notes = read_solution(solution, instance, read.options.encoding)
    for line in notes:
        note(f"  {line}")
    with code.last_instance():
        found = check_solution(instance, claims, asked)
    if as_json:
        print_json(_document(found))
    else:
        say(f"{'Passed' if found.passed else 'Failed'}. {found.reason}")
        say(f"The objective checked: {found.objective.name}, which seeks {found.objective.goal}.")
        others = [conflict for conflict in found.conflicts if conflict not in found.reason]
        for conflict in others[:_MOST_CONFLICTS]:
            say(conflict)
        if len(others) > _MOST_CONFLICTS:
            say(f"--json lists the other {len(others) - _MOST_CONFLICTS:,} conflicts too.")
        if found.passed and found.unchecked:
            say(f"Unchecked (neither proven nor refuted): {'; '.join(found.unchecked)}.")
    raise typer.Exit(Exit.FINE if found.passed else Exit.PROOF_FAILS)


def _document(found: "SolutionCheck") -> dict[str, object]:
    verdict = found.verdict or Verdict(False, None, "")
    numbers = {"objective": verdict.objective, "bound": verdict.bound, "gap": verdict.gap}
    return {
        "passed": found.passed,
        "reason": found.reason,
        "proof": found.proof,
        "criterion": found.objective.name,
        "feasible": verdict.feasible,
        "optimal": verdict.optimal,
        **{name: None if value is None else plain(value) for name, value in numbers.items()},
        "exact_gap": None if verdict.gap is None else str(verdict.gap),
        "conflicts": found.conflicts,
        "unchecked": found.unchecked,
    }
