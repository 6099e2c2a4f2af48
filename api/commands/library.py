"""``v2vmatch library``"""

from dataclasses import asdict
from typing import Annotated, Any

import typer
from rich.table import Table

from v2vmatch.console import Exit, JsonFlag, note, out, print_json, say
from v2vmatch.instances.library.entries import Entry, select


def command(
    wanted: Annotated[
        list[str] | None,
        typer.Argument(metavar="[TIER|NAME]...", help="easy, hard, open or names. All by default."),
    ] = None,
    prove: Annotated[
        bool, typer.Option("--prove", help="Check each allocation, and prove each bound again.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """List the named instances with their best known values."""
    entries = select(*wanted or ())
    faults = {entry.name: _fault(entry) for entry in entries} if prove else {}
    if as_json:
        listed = [_described(entry, faults) for entry in entries]
        print_json({"version": entries[0].version, "entries": listed})
    elif prove:
        failed = sum(fault is not None for fault in faults.values())
        say(f"Proven: {len(entries) - failed} of {len(entries)} instance(s).")
    else:
        out.print(_table(entries))
        say(f"{len(entries)} instance(s) of library version {entries[0].version}.")
    if any(faults.values()):
        raise typer.Exit(Exit.PROOF_FAILS)


def _fault(entry: Entry) -> str | None:
    from v2vmatch.bench.library_proof import proof_fault

    fault = proof_fault(entry)
    note(f"{entry.name}: {f'NOT proven. {fault}' if fault else 'proven.'}")
    return fault


def _described(entry: Entry, faults: dict[str, str | None]) -> dict[str, Any]:
    about = asdict(entry)
    del about["version"]
    about["allocation"] = {axis: own.tolist() for axis, own in about["allocation"].items()}
    return about | ({"proven": not faults[entry.name]} if faults else {})


def _table(entries: tuple[Entry, ...]) -> Table:
    table = Table("Name", "Tier", box=None, pad_edge=False)
    table.columns[0].no_wrap = True
    for heading in ("Clusters", "Sense", "Best known", "Bound"):
        table.add_column(heading, justify="right", no_wrap=True)
    for entry in entries:
        bound = "optimal" if entry.bound == entry.objective else str(entry.bound)
        cells = entry.name, entry.tier, entry.clusters, entry.sense, entry.objective, bound
        table.add_row(*map(str, cells))
    return table
