"""``v2vmatch solvers``"""

from rich.table import Table

from v2vmatch.console import JsonFlag, out, print_json
from v2vmatch.solvers.running import registry


def command(as_json: JsonFlag = False) -> None:
    """Show which solvers are installed, and how to get the rest."""
    found = {
        name: {
            "installed": (installed := solver.available()),
            "summary": solver.summary,
            "overlap": solver.overlap,
            "version": solver.version() if installed else None,
            "install": None if installed else solver.install,
        }
        for name, solver in registry.registered().items()
    }
    if as_json:
        print_json({"solvers": found})
        return
    table = Table("Solver", "What it is", "Overlap", "Installed", box=None, pad_edge=False)
    table.columns[0].no_wrap = True
    for name, about in found.items():
        state = (
            str(about["version"]).split(", ", 1)[-1]
            if about["installed"]
            else f"no: {about['install']}"
        )
        table.add_row(name, str(about["summary"]), "yes" if about["overlap"] else "no", state)
    out.print(table)
