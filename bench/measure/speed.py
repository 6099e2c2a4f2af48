"""The time of ``solve`` against the NumPy and SciPy recipe, and against other libraries."""

import tracemalloc
from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

from v2vmatch.bench.measure.libraries import OPTIONAL, contenders, fresh_gains, recipe
from v2vmatch.bench.measure.timing import Call, Solve, medians, on_each, print_table
from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.support.wording import duration
from v2vmatch.instances.families.generation import generate
from v2vmatch.instances.recipe import Recipe
from v2vmatch.solvers.judging.verification import verify
from v2vmatch.solvers.running import registry
from v2vmatch.solvers.running.batch import solve_batch

Row = tuple[str, str, str, str]
_FAMILIES = {
    7: ("independent", "effects"),  # by K
    1: ("independent", "effects", "machol-wien", "ties", "sparse", "under-loaded", "uniform"),
}


def _row(case: str, ours: Call, baselines: dict[str, Call]) -> Row:
    times = medians({"ours": ours, **baselines}, 0.4)
    own = times.pop("ours")
    fastest = min(times, key=times.__getitem__)
    against = f"{duration(times[fastest])} ({fastest})"
    return case, duration(own), against, f"{times[fastest] / own:.3g}×"


def _baselines(instances: list[Floats]) -> dict[str, Call]:
    """The recipe, or at K = 1 each library."""
    if instances[0].shape[2] > 1:
        return {"recipe": on_each(recipe, instances)}
    return contenders(instances, ("scipy", "ortools-lsa", *OPTIONAL))[0]


def _solving(solve: Solve) -> Iterator[Row]:
    for k, families in _FAMILIES.items():
        for family, n in product(families, (100, 1000)):
            instances = fresh_gains(family, n, k)
            for gains in instances:
                allocation = solve(gains).allocation
                if (
                    allocation is None
                    or not verify(Instance(gains), allocation, None, "sum").optimal
                ):
                    raise AssertionError(f"auto missed the optimum of {family}.")
            case = f"{family}, N = {n}, K = {k}"
            yield _row(case, on_each(solve, instances), _baselines(instances))
    tiny = fresh_gains("independent", 10, 3)
    yield _row("independent, N = 10, K = 3", on_each(solve, tiny), _baselines(tiny))


def _prove(solve: Solve, gains: Floats) -> None:
    result = solve(gains, exact=True)
    allocation, certificate = result.allocation, result.certificate
    if not (allocation and verify(Instance(gains), allocation, certificate, "sum").optimal):
        raise AssertionError("The exact result is not proven.")


def _proving(solve: Solve) -> Iterator[Row]:
    for family in ("independent", "ties"):
        for whole in (True, False):
            instances = fresh_gains(family, 1000, 7, whole)
            case = (
                f"`exact=True` and `verify`: {family}{'' if whole else ' floats'}, N = 1000, K = 7"
            )
            yield _row(case, on_each(partial(_prove, solve), instances), _baselines(instances))


def _batch() -> Row:
    stack = np.empty((4000, 100, 100, 7))
    for seed in range(len(stack)):
        stack[seed] = generate(Recipe("independent", seed=seed)).weights
    one, two = (partial(solve_batch, stack, "max", threads) for threads in (1, 2))
    return _row("`solve_batch` on two threads: 4000 × 100 × 100 × 7", two, {"one thread": one})


def _memory(solve: Solve) -> Row:
    weights = generate(Recipe("independent", 5000)).weights
    tracemalloc.start()  # it sees NumPy's and Numba's arrays
    solve(weights)
    extra = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    sizes = f"{extra / 1e6:.0f} MB", f"{weights.nbytes / 1e6:.0f} MB (the input)"
    return "extra memory: 5000 × 5000 × 7", *sizes, f"{extra / weights.nbytes:.2f}"


def _rows(solve: Solve) -> Iterator[Row]:
    yield from _solving(solve)
    yield from _proving(solve)
    yield _batch()
    yield _memory(solve)


def main(solve: Solve) -> None:
    print_table(("Case", "v2vmatch", "Against", "Ratio"), _rows(solve))
    for solver in map(registry.find, ("auto", "scipy", "ortools-lsa", *OPTIONAL)):
        known = solver.version().split(", ")[-1] if solver.available() else None
        print(known or f"{solver.name} is not installed: {solver.install}", end=". ")
    print()
