"""The fast solver against the exact ones on a junction."""

from collections.abc import Iterator
from functools import partial

from v2vmatch.bench.measure.timing import medians, print_table
from v2vmatch.formulations.support.wording import duration
from v2vmatch.instances.families.generation import generate
from v2vmatch.instances.recipe import Recipe
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.judging.judgement import Standing
from v2vmatch.solvers.result import Options

_EXACT = ("pulp", "cpsat", "pulp-reduced", "cpsat-reduced", "auto")
_OPTIONS = Options(threads=1)
_OPTIMAL = (Standing.EXACT, Standing.AGREES)
_FEASIBLE = (*_OPTIMAL, Standing.ROUNDING, Standing.BOUNDED, Standing.SUBOPTIMAL)


def rows(vehicles: int = 100, seeds: int = 3) -> Iterator[tuple[object, ...]]:
    """A row for each seed. A wrong answer raises ``AssertionError``."""
    for name in _EXACT:
        pipeline.run(generate(Recipe("ring", 9, 2, overlap=0.6)), name, _OPTIONS)  # imports
    for seed in range(seeds):
        instance = generate(Recipe("junction", vehicles, 7, seed, clusters=4, overlap=0.3))
        solve_fast = partial(pipeline.run, instance, "lagrangian", _OPTIONS)
        fast = solve_fast()
        exact = {name: pipeline.run(instance, name, _OPTIONS) for name in _EXACT}
        answers = {**exact, "lagrangian": fast}
        for name, judged in pipeline.judge(instance, answers, pipeline.reference(instance)).items():
            if judged.standing not in (_OPTIMAL if name in exact else _FEASIBLE):
                raise AssertionError(f"Seed {seed}, {name}: {judged.reason}")
        seconds = medians({"fast": solve_fast}, 0.5)["fast"]
        times = [result.timings.total for result in exact.values()]
        loss = 1 - (fast.objective or 0) / (exact["pulp"].objective or 1)
        by_own_certificate = pipeline.judge(instance, {"lagrangian": fast}, fast)["lagrangian"]
        gap = by_own_certificate.relative_gap or 0
        speed = f"{min(times[:2]) / seconds:.0f}×"
        yield seed, duration(seconds), f"{gap:.3%}", f"{loss:.3%}", speed, *map(duration, times)


def main(vehicles: int = 100, seeds: int = 1) -> None:
    fast = ("`lagrangian`", "From its bound", "From the optimum", "Faster than unreduced")
    print_table(("Seed", *fast, *(f"`{name}`" for name in _EXACT)), rows(vehicles, seeds))
