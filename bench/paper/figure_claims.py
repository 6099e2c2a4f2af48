"""The paper's statements about Figures 5 to 7 and about fairness, judged on one family."""

from itertools import pairwise

from v2vmatch.bench.analysis.records import ClaimVerdict
from v2vmatch.bench.paper.family_samples import FamilySamples
from v2vmatch.bench.paper.records import BASELINES, MAX_MIN, OPTIMUM, SMALL, Claim
from v2vmatch.bench.paper.rulings import all_of, behind, correctable, equal, holds, in_words, near
from v2vmatch.bench.paper.sampling import Sample


def figure_5(small: Sample) -> list[Claim]:
    """One shot proves nothing about fairness, so these take many instances of its size."""
    fairer = {baseline: small.gap(baseline, "jain") for baseline in BASELINES}
    worst = small.gap("greedy", "worst")
    spared = int((small.values("greedy", "worst") >= small.values(OPTIMUM, "worst")).sum())
    indices = "; ".join(f"{baseline}'s is {in_words(gap)}" for baseline, gap in fairer.items())
    return [
        Claim(
            "figure-5-fair",
            "At N = 10, K = 3 the optimum treats the vehicles fairly, though nothing asks it to.",
            all_of(map(behind, fairer.values())),
            f"Over {len(small):,} instances the optimum's Jain index is "
            f"{small.mean(OPTIMUM, 'jain').mean:.3f}; {indices}.",
        ),
        correctable(
            "figure-5-greedy",
            "Greedy serves some vehicles well, and inevitably leaves others with low rates.",
            behind(worst, as_described=not spared),
            f"On average greedy's worst rate is {in_words(worst)}. In {spared:,} of "
            f"{len(small):,} instances it is at least as high as the optimum's.",
            "on average, but not inevitably.",
        ),
    ]


def figure_6(full: Sample) -> list[Claim]:
    best, mean, worst = (full.gap("greedy", measure) for measure in ("best", "mean", "worst"))
    random = {
        measure: [full.gap("random", measure, other) for other in ("greedy", OPTIMUM)]
        for measure in ("best", "mean", "worst")
    }
    ranks = "; ".join(f"its {name} rate is {in_words(gaps[0])}" for name, gaps in random.items())
    return [
        _optimal("figure-6-optimal", "In Figure 6", [full]),
        correctable(
            "figure-6-best",
            "For the best vehicle, greedy is as good as the optimum.",
            equal(best),
            _versus(full, "best"),
            "the two differ slightly.",
        ),
        correctable(
            "figure-6-mean",
            "In the mean rate, the optimum has a small advantage over greedy.",
            behind(mean, as_described=mean.mean <= SMALL),
            _versus(full, "mean"),
            "the advantage is not small.",
        ),
        correctable(
            "figure-6-worst",
            "For the worst vehicle, the optimum is far better than greedy.",
            behind(worst, as_described=worst.mean > SMALL),
            _versus(full, "worst"),
            "it is only a little better.",
        ),
        Claim(
            "figure-6-random",
            "Random is behind the other algorithms in the best, the mean and the worst rate.",
            all_of(behind(gap) for gaps in random.values() for gap in gaps),
            f"Against greedy, {ranks}. Against the optimum, its worst rate is "
            f"{in_words(random['worst'][1])}.",
        ),
    ]


def figure_7(simulated: FamilySamples) -> list[Claim]:
    samples = simulated.by_density
    lightest = min(samples)
    random = {
        (n, other): sample.gap("random", "worst", other)
        for n, sample in samples.items()
        for other in ("greedy", OPTIMUM)
    }
    (n, other), weakest = min(random.items(), key=lambda e: (e[1].high > 0, e[1].low))
    return [
        _optimal("figure-7-optimal", "At every density", list(samples.values())),
        Claim(
            "figure-7-low-density",
            f"With few vehicles (here {lightest}), greedy's worst rate is near the optimum's.",
            near(samples[lightest].gap("greedy", "worst")),
            _versus(samples[lightest], "worst"),
        ),
        _overload(simulated),
        Claim(
            "figure-7-random",
            "At every density, random's worst rate is the lowest.",
            all_of(map(behind, random.values())),
            f"The weakest of {len(random)} comparisons is with {other} at {n} vehicles, where "
            f"random's is {in_words(weakest)}.",
        ),
    ]


def fairness(full: Sample) -> Claim:
    """Corrected where the worst vehicle fares better than under the baselines, but could get more."""
    ahead = all_of(behind(full.gap(baseline, "worst")) for baseline in BASELINES)
    left = full.gap(OPTIMUM, "worst", MAX_MIN)
    fairest = equal(left)
    verdict = all_of(
        [ahead, ClaimVerdict.CORRECTED if fairest is ClaimVerdict.REFUTED else fairest]
    )
    return correctable(
        "fairness",
        "The approach provides fairness among all vehicles, above all at high density.",
        ClaimVerdict.UNTESTABLE if full.unproven[MAX_MIN] else verdict,
        f"It maximizes the sum, so any fairness is a by-product. In full clusters its worst rate "
        f"is {full.mean(OPTIMUM, 'worst').mean:.2f} Mbit/s against the max-min optimum's "
        f"{full.mean(MAX_MIN, 'worst').mean:.2f}: {in_words(left)}. In return, max-min's mean "
        f"rate is {in_words(full.gap(MAX_MIN, 'mean'))}. Against the sum optimum's, "
        f"greedy's worst rate is {in_words(full.gap('greedy', 'worst'))}. "
        f"{len(full) - full.unproven[MAX_MIN]:,} of {len(full):,} max-min optima are proven.",
        "fairer than greedy and random, but short of the fairest allocation.",
    )


def _overload(simulated: FamilySamples) -> Claim:
    gaps = {n: sample.gap("greedy", "worst") for n, sample in simulated.by_density.items()}
    sizes = sorted(gaps)
    first, last = gaps[sizes[0]], gaps[sizes[-1]]
    slopes = {(m, n): (gaps[n].mean - gaps[m].mean) / (n - m) for m, n in pairwise(sizes)}
    evidence = f"With {sizes[0]} vehicles it is {in_words(first)}, "
    evidence += f"and with {sizes[-1]} it is {in_words(last)}."
    if last.low > first.high:
        start, end = max(slopes, key=lambda step: slopes[step])
        verdict = holds(end == sizes[-1], once_mended=True)
        evidence += f" It loses ground fastest from {start} to {end} vehicles."
    else:
        verdict = ClaimVerdict.REFUTED if last.high <= first.low else ClaimVerdict.UNTESTABLE
    return correctable(
        "figure-7-overload",
        "Greedy's worst rate falls behind as density grows, most of all near overload.",
        verdict,
        evidence,
        "it falls fastest well before overload.",
    )


def _optimal(name: str, where: str, samples: list[Sample]) -> Claim:
    total, failed = sum(map(len, samples)), sum(sample.unproven[OPTIMUM] for sample in samples)
    return Claim(
        name,
        f"{where} the graph-based algorithm attains what exhaustive search would.",
        holds(not failed),
        f"{total - failed:,} of {total:,} allocations meet their certificate's bound exactly, "
        "so no enumeration can find a better sum.",
    )


def _versus(sample: Sample, measure: str) -> str:
    own, optimum = sample.mean("greedy", measure), sample.mean(OPTIMUM, measure)
    gap = sample.gap("greedy", measure)
    if not gap.samples:
        return f"Greedy serves every vehicle in only {own.samples:,} of {len(sample):,} clusters."
    return (
        f"Greedy has {own.mean:.2f} against the optimum's {optimum.mean:.2f} Mbit/s: "
        f"{in_words(gap)}."
    )
