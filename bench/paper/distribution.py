"""Figure 8: the distribution of the rates, and the paper's two statements about it."""

import math
from dataclasses import replace

import numpy as np

from v2vmatch.bench.paper.estimates import estimate, shares_up_to
from v2vmatch.bench.paper.records import BASELINES, BOUND, OPTIMUM, Claim, Estimate
from v2vmatch.bench.paper.rulings import all_of, behind, holds, in_words
from v2vmatch.bench.paper.sampling import MBIT, Sample
from v2vmatch.formulations.arrays import Floats

_STEPS_PER_MBIT = 4


def distribution(full: Sample) -> dict[str, dict[float, Estimate]]:
    levels = _levels(full)
    return {
        name: dict(zip(levels.tolist(), map(_share, shares_up_to(rates, levels)), strict=True))
        for name, rates in full.rates.items()
    }


def figure_8(full: Sample) -> list[Claim]:
    return [_dominance(full), _bound(full)]


def _share(shares: Floats) -> Estimate:
    found = estimate(shares)
    if not math.isfinite(found.low):
        return found
    return replace(found, low=max(found.low, 0.0), high=min(found.high, 1.0))


def _levels(full: Sample) -> Floats:
    top = max(np.nan_to_num(rates).max() for rates in full.rates.values())
    return np.arange(np.ceil(top * _STEPS_PER_MBIT) + 1, dtype=np.float64) / _STEPS_PER_MBIT


def _dominance(full: Sample) -> Claim:
    """Inconclusive where the optimum is better in the mean, but the curves cross."""
    levels = _levels(full)
    own = shares_up_to(full.rates[OPTIMUM], levels)
    verdicts, findings = [], []
    for baseline in BASELINES:
        excess = own - shares_up_to(full.rates[baseline], levels)
        # Every level is a chance of a false alarm, so they share the risk.
        crossed = levels[[estimate(row, 0.05 / len(levels)).low > 0 for row in excess]]
        gap = full.gap(baseline, "mean")
        verdicts.append(behind(gap, as_described=not len(crossed)))
        where = f"{len(crossed)} of {len(levels)} rates"
        if len(crossed):
            where += f", between {crossed[0]:g} and {crossed[-1]:g} Mbit/s"
        findings.append(
            f"{baseline.capitalize()}'s curve is significantly better at {where}; "
            f"its mean rate is {in_words(gap)}."
        )
    return Claim("figure-8-dominance", all_of(verdicts), " ".join(findings))


def _bound(full: Sample) -> Claim:
    def sums(name: str) -> Floats:
        # Generated rates are whole bit/s, so these sums are exact.
        return np.asarray(np.rint(full.rates[name] * MBIT).sum(axis=1))

    bounded = int((sums(BOUND) >= sums(OPTIMUM)).sum())
    return Claim(
        "figure-8-bound",
        holds(bounded == len(full)),
        f"Its sum is at least the optimum's in {bounded:,} of {len(full):,} clusters; the "
        f"optimum's mean rate is {in_words(full.gap(OPTIMUM, 'mean', BOUND))}. It has "
        f"{estimate(full.conflicts).mean:.1f} conflicts in a cluster on average.",
    )
