"""The section that rules on each complexity claim."""

import math
from collections.abc import Iterator, Sequence

from v2vmatch.bench.analysis.records.claims import (
    COUNT_TOLERANCE,
    LEAST_SIZES,
    LEAST_SPAN,
    TIME_TOLERANCE,
    Basis,
    ClaimVerdict,
    GrowthClaim,
)
from v2vmatch.bench.analysis.records.timings import Crossover, Price, Study, Timing
from v2vmatch.formulations.support.grouping import grouped
from v2vmatch.reports.document import Block, Bullets, Cell, Heading, Number, Paragraph, Table
from v2vmatch.reports.sweep import cells, complexity_figure
from v2vmatch.reports.text import listed
from v2vmatch.reports.verdicts import badge, quotation


def section(study: Study) -> Iterator[Block]:
    if not any(claim.evidence for claim in study.claims):
        return
    yield Heading("Complexity")
    yield Paragraph(
        f"Each claim allows a range of exponents: its own, give or take {COUNT_TOLERANCE} for "
        f"operation counts and {TIME_TOLERANCE} for times. A family confirms the claim if the "
        "whole 95% interval of the fitted exponent lies in that range, and refutes it if none "
        f"does. Anything else is inconclusive, as is a fit to under {LEAST_SIZES} sizes or over "
        f"less than a factor of {LEAST_SPAN}. One family can refute a claim, and all with "
        "enough sizes must confirm it."
    )
    yield claims_table(study.claims, "claims")
    if splits := [text for claim in study.claims if (text := _split(claim))]:
        yield Bullets(splits)
    yield Paragraph(
        "The assignment's count is the matrix entries that it scans. No machine disturbs it, so it "
        "decides. The reduction's count is the formula K·N², which holds by construction, so "
        "times decide every claim that includes the reduction. Times also hold what counts leave "
        "out: caches, and the fixed cost of a call, which is fitted beside the exponent. A claim "
        "of no growth in K is tested on the line a + b·K. “The same computational expense” is read "
        "as the same order of growth: the time over that at K = 1 must not grow with N."
    )
    yield from complexity_figure.growth_picture(study.claims)
    yield _evidence(study.claims)
    yield from _reduction(study)


def claims_table(claims: Sequence[GrowthClaim], name: str) -> Table:
    rows = [
        [
            c.statement.text,
            f"The paper: {quotation(c.statement)}" if c.statement.quote else "Our hypothesis",
            *_ruled(c, "counts"),
            *_ruled(c, "time"),
        ]
        for c in claims
    ]
    caption = "The verdicts. An exponent has its 95% margin, or its range over several families."
    columns = ["Claim", "Source", "By operation counts", "Exponent", "By time", "Exponent of time"]
    return Table(name, caption, columns, rows)


def _ruled(claim: GrowthClaim, basis: Basis) -> tuple[Cell, Cell]:
    if not claim.by(basis):
        return "not measured", None
    verdict = _verdict(claim, basis, claim.verdict_by(basis))
    fits = [evidence.fit for evidence in claim.by(basis) if evidence.fit]
    if len(fits) > 1:
        exponents = cells.extremes((fit.exponent for fit in fits), "z.2f")
        return verdict, f"{exponents} ({len(fits)} families)"
    if not fits:
        return verdict, None
    margin = f" ± {fits[0].margin:.2f}" if math.isfinite(fits[0].margin) else ""
    return verdict, f"{fits[0].exponent:z.2f}{margin}"


def _verdict(claim: GrowthClaim, basis: Basis, verdict: ClaimVerdict) -> Cell:
    return "by construction" if claim.by_construction and basis == "counts" else badge(verdict)


def _split(claim: GrowthClaim) -> str:
    """Where families differ on a claim, name those that do not confirm it."""
    tests = claim.by(claim.basis)
    against = [
        f"{test.verdict} on {test.family} (exponent {test.fit.exponent:z.2f})"
        for test in tests
        if test.fit and test.verdict is not ClaimVerdict.CONFIRMED
    ]
    confirmed = sum(test.verdict is ClaimVerdict.CONFIRMED for test in tests)
    if not confirmed or not against:
        return ""
    return (
        f"By {claim.basis}, “{claim.statement.text[:-1]}” is confirmed on {confirmed} of "
        f"{len(tests)} families. It is {listed(against)}."
    )


def _evidence(claims: Sequence[GrowthClaim]) -> Table:
    rows = [
        [
            claim.statement.text,
            f"{item.family}, {item.held}",
            item.basis,
            *cells.fit_cells(item.fit),
            _verdict(claim, item.basis, item.verdict),
        ]
        for claim in claims
        for item in claim.evidence
    ]
    columns = [
        "Claim",
        "Family",
        "By",
        "Exponent",
        "95% from",
        "95% to",
        "N or K (sizes)",
        "Verdict",
    ]
    return Table("evidence", "Every test behind the verdicts.", columns, rows, folded=True)


def _reduction(study: Study) -> Iterator[Block]:
    def staged(timings: Sequence[Timing]) -> list[Timing]:
        return [t for t in timings if t.solver == "hungarian" and t.stages and all(t.stages[:2])]

    by_size = [timings for curve in study.curves if len(timings := staged(curve.timings)) > 1]
    lines = grouped(staged(study.timings), lambda t: (t.case.family, t.case.size)).values()
    longest = {line[0].case.family: line for line in sorted(lines, key=_extent) if len(line) > 1}
    by_k = [sorted(line, key=lambda t: t.case.subchannels) for line in longest.values()]
    if not by_size and not by_k:
        return
    findings = [price_of_subchannels(study.price)] if study.price else []
    findings += [_crossover(study.crossover)] if study.crossover else []
    yield Heading("Where the reduction dominates", 3)
    yield Paragraph(
        "The paper's O(N³) leaves out the reduction, which takes each subframe's best subchannel. "
        + " ".join([*findings, _dominance(staged(study.timings))])
    )
    yield complexity_figure.share_picture(by_size, by_k)
    if starting := [line for line in by_k if line[0].case.subchannels == 1]:
        yield _against_plain(starting)


def price_of_subchannels(price: Price) -> str:
    return (
        f"At N = {price.case.size}, K = {price.case.subchannels} takes "
        f"{cells.with_interval(price.ratio, cells.factor)} the time of K = 1."
    )


def _crossover(found: Crossover) -> str:
    where = f"On {found.case.family} at N = {found.case.size}, the reduction costs"
    if found.subchannels is None:
        return f"{where} less than the assignment up to K = {found.most} on some seed."
    return f"{where} more than the assignment from K = {cells.with_interval(found.subchannels)}."


def _extent(line: Sequence[Timing]) -> tuple[int, int]:
    return len(line), line[0].case.size


def _dominance(timings: Sequence[Timing]) -> str:
    over = [t.case for t in timings if complexity_figure.reduction_share(t) > 0.5]
    if not over:
        return "It costs less than hungarian's assignment stage in every case measured."
    places = (
        f"{family} (N = {cells.extremes(c.size for c in cases)}, "
        f"K = {cells.extremes(c.subchannels for c in cases)})"
        for family, cases in grouped(over, lambda case: case.family).items()
    )
    return (
        f"It costs more than hungarian's assignment stage in {len(over)} of the {len(timings)} "
        f"cases measured, which lie within {listed(places)}."
    )


def _against_plain(lines: Sequence[Sequence[Timing]]) -> Table:
    rows: list[list[Cell]] = []
    for line in lines:
        plain = line[0].stages or (0.0, 1.0, 0.0)
        for timing in line:
            reduction, assignment, _ = timing.stages or (0.0, 0.0, 0.0)
            ratios = assignment / plain[1], (reduction + assignment) / sum(plain[:2])
            shape = timing.case[:3]
            stages = [cells.time(reduction), cells.time(assignment)]
            rows.append([*shape, *stages, *(Number(cells.factor(r), r) for r in ratios)])
    caption = "Hungarian as K grows, against K = 1: the unconstrained N × N problem."
    columns = [
        "Family",
        "N",
        "K",
        "Reduction",
        "Assignment",
        "Assignment over K = 1",
        "Both over K = 1",
    ]
    return Table("subchannels", caption, columns, rows, folded=len(rows) > 16)
