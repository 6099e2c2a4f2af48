"""The families are what docs/benchmarking.md says they are."""

import numpy as np
import pytest

import v2vmatch as vm
from v2vmatch.instances.families.generation import SUMMARIES


def sinr_db(family):
    """The paper's rate formula, inverted."""
    return 10 * np.log10(2 ** (vm.generate(family, 200).weights / 1.26e6) - 1)


@pytest.mark.parametrize("family", SUMMARIES)
def test_a_family_is_seeded_whole_feasible_and_documented(family, root):
    first, again, other = (vm.generate(family, 12, seed=seed) for seed in (1, 1, 2))
    assert first.digest() == again.digest() != other.digest()
    assert np.array_equal(first.weights, np.rint(first.weights))
    assert vm.solve(first, "lagrangian").allocation is not None
    assert f"| `{family}` |" in (root / "docs/benchmarking.md").read_text(encoding="utf-8")


def test_independent_sinr_has_mean_15_and_deviation_6():
    sinr = sinr_db("independent")
    assert (sinr.mean(), sinr.std()) == pytest.approx((15, 6), abs=0.1)


def test_vehicle_and_subframe_effects_outweigh_an_edges_own():
    sinr = sinr_db("effects")
    vehicle, subframe = sinr.mean(axis=(1, 2)), sinr.mean(axis=(0, 2))
    assert (vehicle.std(), subframe.std()) == pytest.approx((8, 8), abs=1.5)
    assert (sinr - vehicle[:, None, None] - subframe[:, None]).std() == pytest.approx(2, abs=0.1)


def test_ties_have_a_dozen_levels():
    assert np.unique(sinr_db("ties")) == pytest.approx(2.5 * np.arange(12), abs=1e-3)


def test_sparse_forbids_nineteen_edges_in_twenty():
    assert np.isinf(vm.generate("sparse", 200).weights).mean() == pytest.approx(0.95, abs=0.005)


def test_under_loaded_has_two_subframes_a_vehicle():
    assert vm.generate("under-loaded", 9, 3).weights.shape == (9, 18, 3)


@pytest.mark.parametrize("subchannels", [1, 5])
def test_machol_wien_reduces_to_the_classic_matrix(subchannels):
    instance = vm.generate("machol-wien", 9, subchannels)
    assert np.array_equal(instance.weights.min(axis=2), np.outer(range(9), range(9)))
