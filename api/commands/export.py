"""``v2vmatch export``"""

from pathlib import Path
from typing import Annotated

import typer

from v2vmatch.console import JsonFlag, note, print_json, say
from v2vmatch.formulations.models.export import FORMATS, export
from v2vmatch.instance_options import InstanceFile, Reader, reads_instance
from v2vmatch.instances.files.source import ending
from v2vmatch.instances.files.tables.table_writing import check_output, writing


@reads_instance
def command(
    read: Reader,
    file: InstanceFile,
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The model: .lp, .mps, or .pbtxt for CP-SAT.")
    ],
    as_json: JsonFlag = False,
) -> None:
    """Write problem (3) as LP, MPS or CP-SAT text, for other solvers."""
    check_output(output, tuple(FORMATS), file)
    model = export(read(file), ending(output))
    with writing(output) as target:
        target.writelines(f"{line}\n".encode() for line in model.lines)
    if model.warning:
        note(model.warning)
    if as_json:
        print_json({"file": str(output), "binaries": model.binaries})
    else:
        say(f"Wrote {output}: {model.binaries:,} binaries, named x_VEHICLE_SUBFRAME_SUBCHANNEL.")
