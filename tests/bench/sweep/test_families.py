"""The families are what docs/benchmarking.md says they are."""

import numpy as np
import pytest

import v2vmatch as vm
from v2vmatch.instances.families.generation import SUMMARIES

FLOATS = ("heavy-tailed", "stand-ins", "line", "wide")


def sinr_db(family):
    """The paper's rate formula, inverted."""
    return 10 * np.log10(2 ** (vm.generate(family, 200).weights / 1.26e6) - 1)


@pytest.mark.parametrize("family", SUMMARIES)
def test_a_family_is_seeded_whole_feasible_and_documented(family, root):
    first, again, other = (vm.generate(family, 12, seed=seed) for seed in (1, 1, 2))
    assert first.digest() == again.digest() != other.digest()
    assert np.array_equal(first.weights, np.rint(first.weights)) == (family not in FLOATS)
    assert (vm.solve(first, "lagrangian").allocation is None) == (family == "overloaded")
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


def test_overloaded_has_three_vehicles_for_two_subframes():
    assert [vm.generate("overloaded", n).subframes for n in (1, 2, 9, 100)] == [1, 1, 6, 66]
    assert vm.generate("overloaded", 9, subframes=4).subframes == 4


@pytest.mark.parametrize("family", [*FLOATS, "levels"])
def test_a_family_takes_any_shape_and_is_the_same_whole_or_not(family):
    whole, floats = (
        vm.generate(family, 5, 3, subframes=8, clusters=2, whole=whole) for whole in (True, False)
    )
    assert whole.weights.shape == (10, 8, 3)
    assert whole.digest() == floats.digest()


def test_heavy_tailed_weights_are_lognormal():
    logs = np.log(vm.generate("heavy-tailed", 200, 1).weights)
    assert (logs.mean(), logs.std()) == pytest.approx((0, 2), abs=0.05)


def test_levels_are_the_sinr_of_effects_in_steps():
    rates = vm.generate("effects", 50, whole=False).weights
    sinr = 10 * np.log10(2 ** (rates / 1.26e6) - 1)
    assert np.array_equal(vm.generate("levels", 50).weights, np.clip(sinr // 2.5, 0, 11))


def test_stand_ins_are_nine_edges_in_ten_and_can_be_avoided():
    assert (vm.generate("stand-ins", 200, 1).weights == -1e9).mean() == pytest.approx(0.9, abs=0.01)
    assert 0 < vm.solve(vm.generate("stand-ins", 10, 1, clusters=2)).objective < 20


def test_on_a_line_the_optimum_pairs_the_points_in_order():
    rng = np.random.default_rng(0)
    distance = np.abs(np.sort(rng.random(30)) - np.sort(rng.random(30))).sum()
    assert vm.solve(vm.generate("line", 30, 1)).objective == pytest.approx(-distance)


def test_wide_has_ten_subframes_a_vehicle():
    expected = np.random.default_rng(0).random((10, 100))
    assert np.array_equal(vm.generate("wide", 10, 1).weights[:, :, 0], expected)
