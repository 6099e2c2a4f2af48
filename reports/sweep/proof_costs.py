"""How large the certificates of overlapping clusters are, and how long they take."""

from collections.abc import Iterator, Sequence
from statistics import median

from v2vmatch.bench.analysis.records.answers import Settled
from v2vmatch.formulations.support.grouping import grouped
from v2vmatch.formulations.support.wording import counted
from v2vmatch.reports.document import Cell, Table
from v2vmatch.reports.sweep import cells


def summary(instances: Sequence[Settled]) -> Iterator[str]:
    """A sentence on the instances with overlap, if their records describe the proof."""
    proofs = [i.proof for i in instances if i.proof and i.case.overlap]
    if not proofs:
        return
    complete = [proof for proof in proofs if proof.complete]
    text = f"With overlap, {len(complete):,} of {counted(len(proofs), 'certificate')} left no gap"
    if branched := [proof.nodes for proof in complete if proof.nodes]:
        text += f", {len(branched):,} of them with a tree (up to {counted(max(branched), 'node')})"
    yield f"{text}."


def table(instances: Sequence[Settled]) -> Iterator[Table]:
    rows: list[list[Cell]] = []
    for case, members in sorted(grouped(instances, lambda i: i.case).items()):
        if proofs := [member.proof for member in members if member.proof]:
            complete, nodes, prices, finds, checks = zip(*proofs, strict=True)
            sizes = len(proofs), sum(complete), sum(map(bool, nodes)), max(nodes), max(prices)
            rows.append([*cells.shape(case), *sizes, *_times(finds), *_times(checks)])
    if rows:
        columns = ["Family", "N", "K", "Overlap", "Instances", "Without gap", "With a tree"]
        columns += ["Most nodes", "Most prices", "Median to find", "Most to find"]
        columns += ["Median to check", "Most to check"]
        caption = (
            "The certificates: their size, the time to find one, and the time to check one answer "
            "against it. Neither time counts as a solver's."
        )
        yield Table("overlap-certificates", caption, columns, rows)


def _times(seconds: Sequence[float | None]) -> list[Cell]:
    known = [value for value in seconds if value is not None]
    return [cells.time(median(known)), cells.time(max(known))] if known else [None, None]
