"""The paper's statements about Figures 5 to 7 and about fairness, judged on one family."""

from itertools import pairwise

from v2vmatch.bench.analysis.records.claims import ClaimVerdict
from v2vmatch.bench.paper.family_samples import FamilySamples
from v2vmatch.bench.paper.records import BASELINES, MAX_MIN, OPTIMUM, SMALL, Claim
from v2vmatch.bench.paper.rulings import all_of, behind, equal, holds, in_words, near, reproduced
from v2vmatch.bench.paper.sampling import Sample


def figure_5(small: Sample) -> list[Claim]:
    """One shot proves nothing about fairness, so these take many instances of its size."""
    fairer = {baseline: small.gap(baseline, "jain") for baseline in BASELINES}
    worst = small.gap("greedy", "worst")
    indices = "; ".join(f"{baseline}'s is {in_words(gap)}" for baseline, gap in fairer.items())
    return [
        Claim(
            "figure-5-fair",
            all_of(map(behind, fairer.values())),
            f"Over {len(small):,} instances the optimum's Jain index is "
            f"{small.mean(OPTIMUM, 'jain').mean:.3f}; {indices}.",
        ),
        Claim(
            "figure-5-greedy",
            behind(worst),
            "The paper shows one instance, so we take the average over many. Against the "
            f"optimum's, greedy's worst rate is {in_words(worst)}.",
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
        _optimal("figure-6-optimal", [full]),
        Claim("figure-6-best", equal(best), _versus(full, "best")),
        Claim(
            "figure-6-mean", behind(mean, as_described=mean.mean <= SMALL), _versus(full, "mean")
        ),
        Claim(
            "figure-6-worst", behind(worst, as_described=worst.mean > SMALL), _versus(full, "worst")
        ),
        Claim(
            "figure-6-random",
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
        _optimal("figure-7-optimal", list(samples.values())),
        Claim(
            "figure-7-low-density",
            near(samples[lightest].gap("greedy", "worst")),
            f"With {lightest} vehicles: " + _versus(samples[lightest], "worst"),
        ),
        _overload(simulated),
        Claim(
            "figure-7-random",
            all_of(map(behind, random.values())),
            f"The weakest of {len(random)} comparisons is with {other} at {n} vehicles, where "
            f"random's is {in_words(weakest)}.",
        ),
    ]


def fairness(full: Sample) -> Claim:
    """The paper measures fairness by the worst vehicle, against greedy and random."""
    gaps = {name: full.gap(name, "worst") for name in BASELINES}
    others = "; ".join(f"{name}'s is {in_words(gap)}" for name, gap in gaps.items())
    worst = full.mean(OPTIMUM, "worst").mean
    evidence = f"The optimum's worst rate is {worst:.2f} Mbit/s; {others}."
    return Claim("fairness", all_of(map(behind, gaps.values())), evidence)


def own_findings(small: Sample, full: Sample) -> list[Claim]:
    """What the simulations show beyond the paper's claims."""
    level = int((small.values("greedy", "worst") >= small.values(OPTIMUM, "worst")).sum())
    left = full.gap(OPTIMUM, "worst", MAX_MIN)
    return [
        Claim(
            "greedy-keeps-up",
            ClaimVerdict.CONFIRMED if level else ClaimVerdict.UNTESTABLE,
            f"It is at least as high in {level:,} of {len(small):,} instances.",
        ),
        Claim(
            "max-min-fairer",
            ClaimVerdict.UNTESTABLE if full.faults[MAX_MIN] else behind(left),
            f"In full clusters the best sum's worst rate is {in_words(left)}. In return, "
            f"max-min's mean rate is {in_words(full.gap(MAX_MIN, 'mean'))}. "
            f"{len(full) - full.faults[MAX_MIN]:,} of {len(full):,} max-min optima are proven.",
        ),
    ]


def _overload(simulated: FamilySamples) -> Claim:
    gaps = {n: sample.gap("greedy", "worst") for n, sample in simulated.by_density.items()}
    sizes = sorted(gaps)
    first, last = gaps[sizes[0]], gaps[sizes[-1]]
    slopes = {(m, n): (gaps[n].mean - gaps[m].mean) / (n - m) for m, n in pairwise(sizes)}
    evidence = f"With {sizes[0]} vehicles it is {in_words(first)}, "
    evidence += f"and with {sizes[-1]} it is {in_words(last)}."
    if last.low > first.high:
        start, end = max(slopes, key=lambda step: slopes[step])
        verdict = reproduced(end == sizes[-1])
        evidence += f" It loses ground fastest from {start} to {end} vehicles."
    else:
        verdict = ClaimVerdict.REFUTED if last.high <= first.low else ClaimVerdict.UNTESTABLE
    return Claim("figure-7-overload", verdict, evidence)


def _optimal(name: str, samples: list[Sample]) -> Claim:
    total, failed = sum(map(len, samples)), sum(sample.faults[OPTIMUM] for sample in samples)
    return Claim(
        name,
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
