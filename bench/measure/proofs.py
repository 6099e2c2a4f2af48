"""Proving optima of overlapping clusters, against solvers that only find them."""

from collections.abc import Iterator, Sequence
from statistics import geometric_mean, median
from time import perf_counter

from v2vmatch.bench.measure.timing import print_table
from v2vmatch.formulations.certificate import size_of
from v2vmatch.formulations.support.wording import duration
from v2vmatch.instances.families.generation import generate
from v2vmatch.instances.recipe import Recipe
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.judging.judgement import Standing
from v2vmatch.solvers.result import Options, Proof, Result

CASES = (
    ("junction", 100, 0.3),
    ("ring", 100, 0.3),
    ("junction", 100, 0.6),
    ("chain", 100, 0.6),
    ("ring", 100, 0.6),
    ("ring", 40, 0.6),
)
_MODELS = ("cpsat-reduced", "pulp-reduced")
_OPTIONS = Options(time_limit=60, threads=1)


def _measured(recipe: Recipe) -> tuple[Result, list[float]]:
    """Our checked answer, and the seconds of each model. A wrong one raises ``AssertionError``."""
    instance = generate(recipe)
    ours = pipeline.solve(instance, "auto", _OPTIONS, exact=True)
    if ours.proof is not Proof.CERTIFICATE:
        raise AssertionError(f"{recipe}: no proof. {ours.message}")
    theirs = {name: pipeline.run(instance, name, _OPTIONS) for name in _MODELS}
    for name, judgement in pipeline.judge(instance, theirs, ours).items():
        if judgement.standing is Standing.WRONG:
            raise AssertionError(f"{recipe}, {name}: {judgement.reason}")
    return ours, [result.timings.total for result in theirs.values()]


def rows(cases: Sequence[tuple[str, int, float]], seeds: range) -> Iterator[tuple[object, ...]]:
    """Medians over the seeds, and last the ratios of all instances."""
    _measured(Recipe("ring", 9, 2, overlap=0.6))  # imports
    every = []
    for family, n, overlap in cases:
        runs = [_measured(Recipe(family, n, 7, seed, overlap=overlap)) for seed in seeds]
        ratios = [min(others) / ours.timings.total for ours, others in runs]
        every += ratios
        seconds = ((ours.timings.solve, ours.timings.prove, *others) for ours, others in runs)
        nodes = median(size_of(ours.certificate)[0] for ours, _ in runs)
        times = (duration(median(column)) for column in zip(*seconds, strict=True))
        yield f"{family}, N = {n}, overlap {overlap}", f"{nodes:g}", *times, *_summary(ratios)
    yield "all", *[""] * 5, *_summary(every)


def _summary(ratios: list[float]) -> tuple[str, str]:
    return f"{geometric_mean(ratios):.1f}×", f"{min(ratios):.1f}×"


def _chains(seed: int) -> Iterator[tuple[object, ...]]:
    for clusters, limit in ((100, None), (1000, None), (10_000, None), (10_000, 1.0)):
        instance = generate(Recipe("chain", 10, 3, seed, clusters=clusters, overlap=0.4))
        started = perf_counter()
        result = pipeline.solve(instance, "auto", Options(limit, 1), exact=True)
        seconds = duration(perf_counter() - started)
        yield (
            f"{clusters:,}",
            f"{limit:g} s" if limit else "none",
            seconds,
            result.message or "Proven.",
        )


def main(first_seed: int = 100, seeds: int = 3) -> None:
    headings = ("Case", "Nodes", "Find", "Check", *(f"`{name}`" for name in _MODELS))
    table = rows(CASES, range(first_seed, first_seed + seeds))
    print_table((*headings, "Ratio", "Lowest ratio"), table)
    print_table(("Clusters", "Time limit", "Returns after", "Answer"), _chains(first_seed))
