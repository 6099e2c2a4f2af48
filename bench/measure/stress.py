"""Random awkward instances, on which each of our solvers' own answers is judged.

``python -m v2vmatch.measure stress`` exits 1 at the first answer that is wrong.
"""

from collections import Counter
from time import perf_counter

import numpy as np
from numpy.random import Generator

from v2vmatch.formulations.arrays import Floats
from v2vmatch.formulations.instance import Instance
from v2vmatch.formulations.weights import forbidden
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.result import Options, Proof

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


def run(seeds: range, largest: int = 60) -> Counter[str]:
    """The number of answers by standing. A wrong or unproven one raises ``AssertionError``."""
    standings: Counter[str] = Counter()
    for seed in seeds:
        instance = awkward_instance(seed, largest)
        for name in SOLVERS:
            raw = pipeline.run(instance, name, Options())
            best = pipeline.reference(instance, start=raw)
            judgement = pipeline.judge(instance, {name: raw}, best)[name]
            finished = pipeline.finish(instance, raw, judgement, best, exact=True)
            if finished.proof is not Proof.CERTIFICATE:
                raise AssertionError(f"Seed {seed}, {name}: {finished.message}")
            standings[judgement.standing] += 1
    return standings


def main(count: int = 100_000) -> None:
    started = perf_counter()
    found = run(range(count))
    print(
        f"{count:,} instances by {', '.join(SOLVERS)}: {found['exact']:,} answers exact, "
        f"{found['rounding']:,} within their rounding bound and then finished, "
        f"{found['infeasible']:,} proven infeasible, in {perf_counter() - started:.0f} s."
    )
