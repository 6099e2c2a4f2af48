"""The page's account of Figures 5 to 8: each figure, and its numbers."""

import math
from collections.abc import Iterator

from v2vmatch.bench.paper.records import BOUND, OPTIMUM, Estimate, Findings, Reproduction, Shot
from v2vmatch.formulations.support.wording import counted
from v2vmatch.reports import document as doc
from v2vmatch.reports.paper import figures

_MEASURES = {
    "best": "Best",
    "mean": "Mean",
    "worst": "Worst",
    "spread": "Spread",
    "jain": "Jain’s index",
    "best of run": "Best of a run",
    "worst of run": "Worst of a run",
}


def simulations(run: Reproduction) -> Iterator[doc.Block]:
    yield from _one_shot(run)
    yield from _rates(run)
    yield from _density(run)
    yield from _distribution(run.main)


def _one_shot(run: Reproduction) -> Iterator[doc.Block]:
    yield doc.Heading("Figure 5: one shot")
    caption = "The paper’s Figure 5: each vehicle’s rate on one instance with N = 10 and K = 3."
    yield doc.Picture("figure-5", caption, figures.figure_5(run.one_shot))
    yield doc.Table(
        "one-shot",
        "Each solver on that instance. The graph-based algorithm is hungarian. An answer is "
        "proven optimal, for the sum or for max-min, when it meets the certificate’s bound.",
        ("Solver", "Sum (bit/s)", "Proven optimal", "Worst (Mbit/s)", "Jain’s index"),
        [_shot_row(shot) for shot in run.one_shot],
    )
    yield _numbers(5)


def _rates(run: Reproduction) -> Iterator[doc.Block]:
    yield doc.Heading("Figure 6: rates")
    yield doc.Picture(
        "figure-6",
        "The paper’s Figure 6: 4 clusters of 100 vehicles, K = 7, "
        f"{counted(run.runs, 'run')}. Each measure is taken within a cluster and averaged; the "
        "spread is the standard deviation. Whiskers are 95% confidence intervals.",
        figures.figure_6(run.main),
    )
    yield doc.Table(
        "rates",
        "Rates in Mbit/s, ± the 95% confidence interval. The paper does not say whether its "
        "extremes are a cluster’s or a whole run’s, so the last two columns give the latter. "
        f"{_bound_note(run.main)}",
        ("Solver", *_MEASURES.values()),
        [
            (doc.SolverName(name), *(_interval(run.main.measures[name][m], m) for m in _MEASURES))
            for name in (*figures.FEASIBLE, BOUND)
        ],
    )
    yield _numbers(6)


def _density(run: Reproduction) -> Iterator[doc.Block]:
    worst = run.main.worst_by_density
    yield doc.Heading("Figure 7: density")
    yield doc.Picture(
        "figure-7",
        "The paper’s Figure 7: the worst vehicle as a cluster fills 100 subframes, K = 7, over "
        f"{counted(run.runs, 'cluster')} a point and {run.main.clusters:,} at the last. Bands, "
        "where wider than the line, are 95% confidence intervals.",
        figures.figure_7(run.main),
    )
    yield doc.Table(
        "worst-by-density",
        "The worst vehicle’s rate in Mbit/s, ± the 95% confidence interval.",
        ("Vehicles", *figures.FEASIBLE),
        [(n, *(_interval(worst[name][n]) for name in figures.FEASIBLE)) for n in worst[OPTIMUM]],
        folded=True,
    )
    yield _numbers(7)


def _distribution(findings: Findings) -> Iterator[doc.Block]:
    yield doc.Heading("Figure 8: distribution")
    yield doc.Picture(
        "figure-8",
        "The paper’s Figure 8: the distribution of all rates of its Figure 6, with 95% bands on "
        f"the right. A lower curve is better. {_bound_note(findings)}",
        figures.figure_8(findings),
    )
    yield _numbers(8)


def _bound_note(findings: Findings) -> str:
    return (
        f"Unconstrained is not feasible: it has {findings.conflicts.mean:.1f} conflicts in a "
        "cluster on average."
    )


def _numbers(figure: int) -> doc.Paragraph:
    path = f"data/figure-{figure}.csv"
    return doc.Paragraph(["All plotted numbers: ", doc.Link(path, path)])


def _shot_row(shot: Shot) -> tuple[doc.Cell, ...]:
    if shot.objective is None:
        return doc.SolverName(shot.solver), None, "no allocation", None, None
    worst, jain = min(shot.rates), shot.jain
    return (
        doc.SolverName(shot.solver),
        round(shot.objective),
        "yes" if shot.proven else "no",
        doc.Number(f"{worst:.2f}", worst),
        doc.Number(f"{jain:.3f}", jain),
    )


def _interval(estimate: Estimate, measure: str = "") -> doc.Cell:
    if not estimate.samples:
        return None
    digits, margin = 4 if measure == "jain" else 2, (estimate.high - estimate.low) / 2
    text = f"{estimate.mean:.{digits}f}"
    if math.isfinite(margin):
        # Rounded up, so that no interval is shown narrower than it is.
        text += f"\u00a0±\u00a0{math.ceil(margin * 10**digits) / 10**digits:.{digits}f}"
    return doc.Number(text, round(estimate.mean, 6))
