"""``pytest --benchmark-only``: the three formulations, grouped by size."""

import pytest

from v2vmatch.instances.families.generation import generate
from v2vmatch.instances.recipe import Recipe
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.result import Options
from v2vmatch.solvers.running import registry

FAMILY, SEED, THREADS = "independent", 0, 1


@pytest.mark.parametrize("solver", ["pulp", "cpsat", "hungarian"])
@pytest.mark.parametrize("vehicles", [10, 20, 40, 70, 100], ids="N{}".format)
@pytest.mark.parametrize("subchannels", [3, 7], ids="K{}".format)
def test_formulation(benchmark, solver, vehicles, subchannels):
    instance = generate(Recipe(FAMILY, vehicles, subchannels, SEED))
    options = Options(threads=THREADS)
    pipeline.run(generate(Recipe(FAMILY, 3)), solver, options)  # imports and compilation
    benchmark.group = f"K = {subchannels}, N = {vehicles:3}"

    result = benchmark(pipeline.run, instance, solver, options)

    judgement = pipeline.judge(instance, {solver: result}, pipeline.reference(instance))[solver]
    assert (judgement.standing, judgement.gap) == ("exact", 0), judgement.reason
    benchmark.extra_info.update(
        solver=solver,
        version=registry.find(solver).version(),
        settings=registry.find(solver).settings(),
        threads=THREADS,
        family=FAMILY,
        vehicles=vehicles,
        subframes=instance.subframes,
        subchannels=subchannels,
        seed=SEED,
        objective=result.objective,
        gap=float(judgement.gap),
        standing=judgement.standing.value,
        instance_hash=instance.digest(),
    )
