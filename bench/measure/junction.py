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


def _rows() -> Iterator[tuple[object, ...]]:
    for name in _EXACT:
        pipeline.run(generate(Recipe("ring", 9, 2, overlap=0.6)), name, _OPTIONS)  # imports
    for seed in range(3):
        instance = generate(Recipe("junction", 100, 7, seed, clusters=4, overlap=0.3))
        solve_fast = partial(pipeline.run, instance, "lagrangian", _OPTIONS)
        fast, seconds = solve_fast(), medians({"fast": solve_fast}, 0.5)["fast"]
        exact = {name: pipeline.run(instance, name, _OPTIONS) for name in _EXACT}
        judged = pipeline.judge(instance, exact, pipeline.reference(instance)).values()
        if any(j.standing not in (Standing.EXACT, Standing.AGREES) for j in judged):
            raise AssertionError(f"The exact solvers disagree on seed {seed}.")
        times = [result.timings.total for result in exact.values()]
        loss = 1 - (fast.objective or 0) / (exact["pulp"].objective or 1)
        gap = (
            pipeline.judge(instance, {"": fast}, fast)[""].relative_gap or 0
        )  # by its own certificate
        speed = f"{min(times[:2]) / seconds:.0f}×"
        yield seed, duration(seconds), f"{gap:.3%}", f"{loss:.3%}", speed, *map(duration, times)


def main() -> None:
    fast = ("`lagrangian`", "From its bound", "From the optimum", "Faster than unreduced")
    print_table(("Seed", *fast, *(f"`{name}`" for name in _EXACT)), _rows())
