"""``v2vmatch export``"""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from v2vmatch import calls
from v2vmatch.console import Exit, JsonFlag, note, print_json, say
from v2vmatch.formulations.certificate import Certificate, InfeasibilityCertificate
from v2vmatch.formulations.check.integers import exact_sum
from v2vmatch.formulations.errors import InputError
from v2vmatch.formulations.models.export import FORMATS, Export, edges_to_export
from v2vmatch.formulations.models.model import Model
from v2vmatch.formulations.verdict import show
from v2vmatch.instance_options import InstanceFile, Reader, reads_instance
from v2vmatch.instances.files.source import ending
from v2vmatch.instances.files.tables.table_writing import check_output, writing
from v2vmatch.solvers.result import Proof, Status, checked_options


@reads_instance
def command(
    read: Reader,
    file: InstanceFile,
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", help="The model: .lp, .mps, or .pbtxt for CP-SAT. The proof: .vipr."
        ),
    ],
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="For finding the proof.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Write problem (3) for other solvers, or with its proof for an outside checker."""
    check_output(output, (*FORMATS, ".vipr"), file)
    if checked_options(time_limit).time_limit and ending(output) != ".vipr":
        raise InputError("--time-limit: only a proof (.vipr) is searched for. Leave it out.")
    edges = edges_to_export(read(file))
    model = FORMATS.get(ending(output), partial(_proof, time_limit))(edges)
    with writing(output) as target:
        target.writelines(f"{line}\n".encode() for line in model.lines)
    if model.warning:
        note(model.warning)
    if as_json:
        print_json({"file": str(output), "binaries": model.binaries})
    else:
        say(f"Wrote {output}: {model.binaries:,} binaries, named x_VEHICLE_SUBFRAME_SUBCHANNEL.")


def _proof(time_limit: float | None, edges: Model) -> Export:
    from v2vmatch.formulations.models.vipr.proof import vipr_lines

    result = calls.solve(edges.instance, time_limit=time_limit, exact=True)
    if result.proof is not Proof.CERTIFICATE:
        note(f"There is no proof to write. {result.message}")
        raise typer.Exit(Exit.PROOF_FAILS if result.status is Status.ERROR else Exit.NO_ANSWER)
    assert isinstance(result.certificate, Certificate | InfeasibilityCertificate)
    claim = "there is no allocation"
    if result.allocation is not None:
        claim = f"the optimum is {show(exact_sum(result.allocation.pick(edges.instance.weights)))}"
    lines = vipr_lines(edges, result.allocation, result.certificate)
    return Export(lines, len(edges), f"The file proves that {claim}. Check it with viprchk.")
