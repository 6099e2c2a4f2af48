"""Instances small enough to list every feasible point of, with exact weights."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import permutations, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from v2vmatch.bench.paper.records import Claim
from v2vmatch.bench.paper.rulings import holds
from v2vmatch.formulations.allocation import Allocation
from v2vmatch.formulations.arrays import Floats, Ints
from v2vmatch.formulations.derivation.matrix_form import MatrixForms, edge_indicator, matrix_forms

SIZES = ((2, 2), (2, 4), (3, 1), (3, 2), (3, 3), (4, 1), (4, 2))


@dataclass(frozen=True)
class Case:
    """N vehicles, N subframes, K subchannels: the weights, the same as fractions, and every x."""

    n: int
    k: int
    weights: Floats
    c: NDArray[Any]
    forms: MatrixForms
    points: Sequence[Ints]

    def value(self, x: Ints) -> Fraction:
        """The objective (3a)."""
        return Fraction(self.c[x == 1].sum())


def small_cases(seed: int) -> list[Case]:
    """Weights of both signs that use every bit of a float."""
    rng, cases = np.random.default_rng(seed), []
    for n, k in SIZES:
        weights = rng.normal(size=(n, n, k))
        c = np.array(list(map(Fraction, weights.ravel().tolist()))).reshape(weights.shape)
        points = [
            edge_indicator(Allocation(subframe, subchannel), n, k)
            for subframe, subchannel in product(permutations(range(n)), product(range(k), repeat=n))
        ]
        cases.append(Case(n, k, weights, c, matrix_forms(n, k), points))
    return cases


def count_points(cases: Sequence[Case], test: Callable[[Case, Ints], object]) -> tuple[int, int]:
    """The feasible points that pass the test, and all of them."""
    results = [bool(test(case, x)) for case in cases for x in case.points]
    return sum(results), len(results)


def on_every_point(name: str, cases: Sequence[Case], test: Callable[[Case, Ints], object]) -> Claim:
    passed, total = count_points(cases, test)
    evidence = (
        f"Exactly true on {passed:,} of the {total:,} feasible points of {len(cases)} instances."
    )
    return Claim(name, holds(passed == total), evidence)
