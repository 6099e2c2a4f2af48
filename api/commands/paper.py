"""``v2vmatch paper``: Figures 5 to 8 and the audit of the paper's claims."""

from concurrent.futures import BrokenExecutor
from pathlib import Path
from typing import Annotated

import typer

from v2vmatch.console import Exit, JsonFlag, err, note, print_json, say


def command(
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder for the page, figures and data.")
    ] = Path("out/paper"),
    runs: Annotated[int, typer.Option(help="Simulation runs; the paper has 1000.")] = 1000,
    seed: Annotated[int, typer.Option(help="The same seed gives the same draws.")] = 0,
    as_json: JsonFlag = False,
) -> None:
    """Reproduce the paper's Figures 5 to 8, and check each of its claims."""
    from rich.progress import Progress

    from v2vmatch.bench.paper.reproduction import designs, reproduce
    from v2vmatch.reports.paper.audit import in_words, tally_of
    from v2vmatch.reports.paper.data_files import stored_claims
    from v2vmatch.reports.paper.page import check_destination, write_report

    work = sum(design.vehicles for design in designs(runs, seed))
    check_destination(out)
    with Progress(console=err, transient=True, disable=not err.is_terminal) as progress:
        task = progress.add_task("Simulating", total=work)
        try:
            run = reproduce(runs, seed, lambda done: progress.advance(task, done))
        except BrokenExecutor:
            note("error: a worker process died, perhaps for lack of memory. Try --runs 100.")
            raise typer.Exit(Exit.NO_ANSWER) from None
    page = write_report(run, out)
    if as_json:
        print_json({"page": str(page), "runs": runs, "seed": seed, "claims": stored_claims(run)})
    else:
        claims = run.claims_of("paper")
        say(f"The paper's {len(claims)} claims: {tally_of(run, 'paper')}.")
        for claim in claims:
            if claim.verdict != "confirmed":
                say(f"  {in_words(claim.verdict):<21}{claim.id}: {claim.statement.text}")
        say(f"Our own findings: {tally_of(run, 'ours')}.")
        say(f"The figures and the evidence are in {page}")
    if not run.proofs_hold:
        note("error: a solver missed the proven optimum, or a certificate failed its check.")
        raise typer.Exit(Exit.PROOF_FAILS)
