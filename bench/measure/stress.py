"""Random awkward instances, on which each of our solvers' own answers is judged.

``python -m v2vmatch.measure stress`` exits 1 at the first answer that is wrong.
"""

from collections import Counter
from time import perf_counter
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.weights import forbidden
from v2vmatch.instances.families.generation import FAMILIES, generate
from v2vmatch.instances.recipe import Recipe
from v2vmatch.solvers.judging import compiled_proof, pipeline
from v2vmatch.solvers.result import Options, Proof, Result
from v2vmatch.solvers.running import dispatch

_FAMILIES = [name for name, family in FAMILIES.items() if family.clusters == 1]
SOLVERS = ("hungarian", "auction", "auto")
Shape = tuple[int, int, int]


def awkward_instance(seed: int, largest: int = 60) -> Instance:
    """Ties, forbidden edges, rectangles, extreme magnitudes and infeasibility, mixed."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, largest + 1))
    m = n if rng.random() < 0.6 else max(1, n + int(rng.integers(-2, largest)))
    weights = _weights(rng, (n, m, int(rng.choice([1, 1, 2, 3, 4, 7, 9]))))
    sense = "max" if rng.random() < 0.5 else "min"
    if rng.random() < 0.4:
        allowed = rng.choice([0.9, 0.5, min(1.0, 4 / (m * weights.shape[2]))])
        weights[rng.random(weights.shape) > allowed] = forbidden(sense)
    return Instance(weights, sense)


def _weights(rng: Generator, shape: Shape) -> Floats:
    n, m, _ = shape
    noise, scale = rng.normal(size=shape), 10.0 ** rng.choice([-300, -17, 0, 0, 0, 7, 300])
    kinds = (
        lambda: noise * scale,
        lambda: np.rint(noise * rng.choice([0.3, 2, 1000])) * scale,  # ties
        lambda: (noise + 9 * rng.normal(size=(n, 1, 1)) * rng.normal(size=(1, m, 1))) * scale,
        lambda: np.outer(np.arange(n), np.arange(m))[:, :, None] * np.ones(shape) * scale,
        lambda: (1 + np.rint(noise) * 2.0**-52) * scale,  # the last bits differ
        lambda: np.where(rng.random(shape) < 0.5, rng.choice([-1e18, 1e18]), noise),
        lambda: noise * 10.0 ** rng.integers(-300, 301, shape),
        lambda: np.tanh(noise) * 1.7e308,
        lambda: np.rint(8 * noise) * 5e-324,
    )
    return np.asarray(
        kinds[rng.choice(len(kinds), p=[0.2, 0.25, 0.15, 0.1, 0.1, 0.1, 0.04, 0.03, 0.03])]()
    )


def _of_a_family(seed: int, largest: int) -> Instance:
    rng = np.random.default_rng(seed)
    family, n = str(rng.choice(_FAMILIES)), int(rng.integers(1, largest + 1))
    n = -(-n // 10) if family == "wide" else n
    return generate(Recipe(family, n, int(rng.choice([1, 1, 3, 7])), seed, whole=seed % 3 == 0))


def _as_array(instance: Instance, seed: int) -> tuple[Instance, NDArray[Any]]:
    """The gains in another type or order, and the instance that they then state."""
    gains, kind = instance.gains(), seed // 4 % 4
    finite = np.abs(gains[np.isfinite(gains)]).max(initial=0)
    array: NDArray[Any] = np.asfortranarray(gains) if kind % 2 else gains
    if kind == 2 and finite < 1e38:
        array = array.astype(np.float32)
    if kind == 3 and finite < 2**53 and np.isfinite(gains).all():
        array = (array if seed // 16 % 2 else gains).astype(np.int64)
    return Instance(array), array


def _answers(seed: int, largest: int) -> tuple[Instance, dict[str, Result]]:
    """One instance in 101 is four times as large, and one in four comes as a bare array."""
    largest *= 4 if seed % 101 < 1 else 1
    instance = (_of_a_family if seed % 5 < 2 else awkward_instance)(seed, largest)
    answers = {}
    if seed % 4 == 0:
        instance, array = _as_array(instance, seed)
        if direct := dispatch.solve_directly(array, None):
            answers["auto"] = direct
    for name in SOLVERS:
        answers[name] = answers.get(name) or pipeline.run(instance, name, Options())
    return instance, answers


def run(seeds: range, largest: int = 60) -> Counter[str]:
    """The number of answers by standing. A wrong or unproven one raises ``AssertionError``.

    The solvers take turns in giving the prices from which the proof starts.
    """
    standings: Counter[str] = Counter()
    for seed in seeds:
        instance, answers = _answers(seed, largest)
        start = answers[SOLVERS[seed % 3]]
        compiled = (
            compiled_proof.proven(instance.weights, instance.sign, start) if seed % 7 else None
        )
        best = compiled or pipeline.reference(instance, start=start)
        judgement, last = None, None
        for name, raw in sorted(answers.items(), key=lambda named: named[1].rounding_bound):
            # An equal allocation under a wider claim stands alike.
            if judgement is None or raw.allocation is None or raw.allocation != last:
                judgement, last = pipeline.judge(instance, {name: raw}, best)[name], raw.allocation
            finished = pipeline.finish(instance, raw, judgement, best, exact=True)
            if finished.proof is not Proof.CERTIFICATE:
                raise AssertionError(f"Seed {seed}, {name}: {finished.message}")
            standings[judgement.standing] += 1
    return standings


def main(count: int = 100_000, first_seed: int = 0) -> None:
    started = perf_counter()
    found = run(range(first_seed, first_seed + count))
    print(
        f"{count:,} instances by {', '.join(SOLVERS)}: {found['exact']:,} answers exact, "
        f"{found['rounding']:,} within their rounding bound and then finished, "
        f"{found['infeasible']:,} proven infeasible, in {perf_counter() - started:.0f} s."
    )
