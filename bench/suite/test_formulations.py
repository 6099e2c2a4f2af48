"""``pytest --benchmark-only``: the three formulations, grouped by size."""

import pytest

from v2vmatch.formulations.support.loading import one_line
from v2vmatch.instances.families.generation import generate
from v2vmatch.instances.recipe import Recipe
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.result import Options, Result, Status
from v2vmatch.solvers.running import registry

FAMILY, SEED, THREADS = "independent", 0, 1


def run(instance, solver):
    """Step 1. It must not raise, or pytest-benchmark would leave the case out of its file."""
    try:
        return pipeline.run(instance, solver, Options(threads=THREADS))
    except Exception as error:
        return Result(Status.ERROR, message=one_line(error))


@pytest.mark.parametrize("solver", ["pulp", "cpsat", "hungarian"])
@pytest.mark.parametrize("vehicles", [10, 20, 40, 70, 100], ids="N{}".format)
@pytest.mark.parametrize("subchannels", [3, 7], ids="K{}".format)
def test_formulation(benchmark, solver, vehicles, subchannels):
    instance = generate(Recipe(FAMILY, vehicles, subchannels, SEED))
    run(generate(Recipe(FAMILY, 3)), solver)  # imports and compilation
    benchmark.group = f"K = {subchannels}, N = {vehicles:3}"
    # A failed test is saved too, with what it has set so far. It is wrong until it has passed.
    benchmark.extra_info.update(
        solver=solver,
        threads=THREADS,
        family=FAMILY,
        vehicles=vehicles,
        subframes=instance.subframes,
        subchannels=subchannels,
        seed=SEED,
        instance_hash=instance.digest(),
        standing="wrong",
    )

    result = benchmark(run, instance, solver)

    benchmark.extra_info.update(
        version=registry.find(solver).version(), settings=registry.find(solver).settings()
    )
    judgement = pipeline.judge(instance, {solver: result}, pipeline.reference(instance))[solver]
    benchmark.extra_info.update(objective=result.objective, reason=judgement.reason)
    assert (judgement.standing, judgement.gap) == ("exact", 0), judgement.reason
    benchmark.extra_info.update(standing="exact", gap=0.0)
