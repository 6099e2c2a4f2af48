from fractions import Fraction

import numpy as np
import pytest

import v2vmatch as vm
from v2vmatch.bench.measure import cliffs, stress
from v2vmatch.solvers.running import dispatch

FAMILIES = [
    "independent",
    "effects",
    "ties",
    "sparse",
    "under-loaded",
    "machol-wien",
    "uniform",
    "levels",
]


def test_a_slice_of_the_stress_run_is_proven():
    proven = stress.run(range(500))
    assert proven.total() == 1500
    assert min(proven["exact"], proven["infeasible"]) > 50


def test_awkward_instances_large_enough_for_an_auction_are_proven():
    assert stress.run(range(25), largest=300).total() == 75


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("name", ["hungarian", "auction", "auto"])
def test_without_the_exact_finish_whole_weights_still_get_their_optimum(family, name):
    for subframes in (None, 257, 400):
        instance = vm.generate(family, 251, 2, subframes=subframes)
        assert vm.verify(instance, vm.solve(instance, name).allocation).gap == 0


def unusual_weights(kind, n, m):
    rng = np.random.default_rng(n)
    noise, columns = rng.random((n, m)), np.arange(m)
    return {
        "heavy tails": rng.lognormal(0, 2, (n, m)),
        "stand-ins": np.where(rng.random((n, m)) < 0.9, -1e9, noise),
        "line": -np.abs(rng.random((n, 1)) - rng.random(m)),
        "few ones": 1.0 * (noise < 3 / m),
        "all equal": np.ones((n, m)),
        "one lane is best": noise + 9 * (columns % 16 == 3) + columns / m,
        "a ramp in few lanes": np.where(columns % 4 == 0, columns + noise, noise),
        "two huge levels": np.where(rng.random((n, m)) < 0.01, 1e18, 0) * (columns < 2) + noise,
        "huge losses": np.where(rng.random((n, m)) < 0.5, -1.7e308, noise),
    }[kind]


@pytest.mark.parametrize(
    "kind",
    [
        *("heavy tails", "stand-ins", "line", "few ones", "all equal"),
        *("one lane is best", "a ramp in few lanes", "two huge levels", "huge losses"),
    ],
)
def test_autos_own_answer_is_within_its_rounding_bound_on_any_kind_of_weights(kind):
    for shape in ((70, 70), (257, 257), (250, 300), (30, 300)):
        weights = unusual_weights(kind, *shape)
        result = vm.solve(weights)
        assert vm.verify(weights, result.allocation).gap <= result.rounding_bound


@pytest.mark.parametrize("bad", [np.nan, np.inf])
@pytest.mark.parametrize("kind", ["heavy tails", "line", "all equal"])
def test_no_gain_goes_unchecked_where_only_candidates_are_used(kind, bad):
    for row, column in ((0, 0), (130, 17), (256, 256)):
        weights = unusual_weights(kind, 257, 257)
        weights[row, column] = bad
        with pytest.raises(vm.InputError, match=rf"weights\[{row}, {column}\]"):
            vm.solve(weights)


@pytest.mark.parametrize(("dtype", "order"), [("f4", "C"), ("i8", "C"), ("f8", "F")])
def test_a_large_array_of_another_type_or_order_is_read_as_it_is(dtype, order):
    weights = np.random.default_rng(0).integers(-(10**6), 10**6, (171, 173, 7))
    expected, given = vm.solve(weights.astype(float)), np.array(weights, dtype, order=order)
    direct = dispatch.solve_directly(given, None)
    assert (direct.objective, direct.allocation) == (expected.objective, expected.allocation)
    given[170, 172, 6] = -(2**53) - 1 if dtype == "i8" else np.nan
    with pytest.raises(vm.InputError, match=r"weights\[170, 172, 6\]"):
        vm.solve(given)


@pytest.mark.parametrize("shape", [(60, 60), (20, 61), (210, 210), (50, 230)])
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_bids_never_hide_a_bad_weight_or_a_bad_row(shape, bad):
    rng = np.random.default_rng(0)
    for turn in range(40):
        weights, (i, a) = rng.random(shape), rng.integers(shape)
        weights[i, a : a + 1 if turn % 2 else None] = bad
        with pytest.raises(vm.InputError, match=rf"weights\[{i}, {a}\b"):
            vm.solve(weights)


def test_machol_wien_has_its_closed_form_and_auto_leaves_the_cubic_path():
    n = 400
    instance = vm.generate("machol-wien", n, 1)
    plain, auto = vm.solve(instance, "hungarian"), vm.solve(instance)
    assert plain.objective == auto.objective == n * (n - 1) * (n - 2) / 6
    assert auto.counts["assignment"] < plain.counts["assignment"] / 2


@pytest.mark.parametrize(("vehicles", "most_reads"), [(150, 2), (500, 6), (700, 12)])
def test_spare_subframes_take_few_reads_though_neighbours_compete(vehicles, most_reads):
    rng = np.random.default_rng(0)
    weights = -abs(rng.random((vehicles, 1)) - rng.random(1000))
    auto = dispatch.solve_directly(weights, None)
    assert auto.objective == pytest.approx(vm.solve(weights, "scipy").objective, rel=1e-12)
    assert auto.counts["assignment"] < most_reads * weights.size


def test_disjoint_clusters_give_the_same_on_any_number_of_threads():
    instance = vm.generate("effects", 200, 7, clusters=4)
    one, many = vm.solve(instance, threads=1), vm.solve(instance, threads=3)
    assert one.allocation == many.allocation
    assert one.objective == vm.solve(instance, "scipy").objective


@pytest.mark.parametrize("subframes", [80, 100])
def test_a_warm_start_saves_work_and_never_changes_the_optimum(subframes):
    before = vm.generate("effects", 80, 3, subframes=subframes).weights
    after = before + np.random.default_rng(0).integers(-1000, 1000, before.shape)
    cold, warm = vm.solve(after), vm.solve(after, warm_start=vm.solve(before))
    assert warm.objective == cold.objective
    assert warm.counts["assignment"] < cold.counts["assignment"]
    for unrelated in (before * 1e200, before[::-1, ::-1], before[:5, :9], np.ones((3, 2))):
        assert vm.solve(after, warm_start=vm.solve(unrelated)).objective == cold.objective


@pytest.mark.parametrize("shape", [(5, 5), (100, 100), (80, 100), (300, 300), (30, 300)])
def test_a_warm_start_from_unrelated_weights_reads_little_more_than_none(shape):
    starts = [vm.solve(weights) for weights in cliffs.kinds(*shape, seed=1).values()]
    for weights in cliffs.kinds(*shape, seed=2).values():
        cold = vm.solve(weights)
        for warm in (vm.solve(weights, warm_start=start) for start in starts):
            assert abs(warm.objective - cold.objective) <= warm.rounding_bound + cold.rounding_bound
            assert warm.counts["assignment"] <= 2 * cold.counts["assignment"] + 15 * weights.size


def test_a_warm_start_on_awkward_instances_ends_in_a_proof():
    for seed in range(300):
        instance = stress.awkward_instance(seed, 260 if seed % 20 == 0 else 30)
        scale = 10.0 ** (seed % 7 * 50 - 150)
        other = np.random.default_rng(seed).random((instance.subframes,) * 2) * scale
        warm = vm.solve(instance, warm_start=vm.solve(other), exact=True)
        assert (warm.proof, warm.status) == ("certificate", vm.solve(instance).status), seed


@pytest.mark.parametrize("bad", [np.nan, np.inf])
@pytest.mark.parametrize("n", [6, 60, 210])
def test_a_warm_start_hides_no_bad_weight(n, bad):
    rng = np.random.default_rng(0)
    start = vm.solve(clean := rng.random((n, n)))
    for i, a in rng.integers(n, size=(20, 2)):
        (weights := clean.copy())[i, a] = bad
        with pytest.raises(vm.InputError, match=rf"weights\[{i}, {a}\b"):
            vm.solve(weights, warm_start=start)


@pytest.mark.parametrize("stand_in", [-1e3, -1e9, -1e18])
def test_stand_ins_take_about_the_reads_that_forbidden_edges_take(stand_in):
    weights = np.random.default_rng(0).random((400, 400))
    for name, allowed in cliffs.patterns(400).items():
        forbidden, huge = (vm.solve(np.where(allowed, weights, x)) for x in (-np.inf, stand_in))
        assert huge.objective == pytest.approx(forbidden.objective, abs=1e-9), name
        assert huge.counts["assignment"] <= 1.5 * forbidden.counts["assignment"], name


@pytest.mark.parametrize("sigma", [3, 8, 30, 100])
def test_weights_of_very_different_sizes_get_the_exact_optimum(sigma):
    # Products of powers of two are exact, so sorting gives the optimum (Hardy, Littlewood, Pólya).
    rows, columns = 2.0 ** np.rint(np.random.default_rng(sigma).normal(0, sigma, (2, 120)))
    weights = np.outer(rows, columns)
    result = vm.solve(weights, exact=True)
    best = sum(map(Fraction, np.sort(rows) * np.sort(columns)))
    assert sum(map(Fraction, weights[np.arange(120), result.allocation.subframe])) == best
    assert vm.verify(weights, result.allocation, result.certificate).optimal


@pytest.mark.parametrize("sense", ["max", "min"])
@pytest.mark.parametrize("threads", [1, 2, None])
def test_a_batch_holds_each_instances_own_optimum(sense, threads):
    weights = np.random.default_rng(1).integers(-50, 50, (9, 10, 12, 4)).astype(float)
    weights[3, 0] = -np.inf if sense == "max" else np.inf
    weights[5] *= 2.0**1000
    batch = vm.solve_batch(weights, sense, threads=threads)
    assert batch.feasible.tolist() == [b != 3 for b in range(9)]
    assert (batch.subframe[3] == -1).all()
    for b in np.flatnonzero(batch.feasible):
        allocation = vm.Allocation(batch.subframe[b], batch.subchannel[b])
        verdict = vm.verify(vm.Instance(weights[b], sense), allocation)
        assert (verdict.gap, verdict.objective) == (0, batch.objective[b])


def test_a_batch_takes_lists_one_subchannel_and_no_instances():
    assert vm.solve_batch([[[10, 9], [9, 1]], [[1, None], [5, 2]]]).objective.tolist() == [18, 3]
    assert vm.solve_batch(np.empty((0, 2, 2))).subframe.shape == (0, 2)
    assert not vm.solve_batch(np.ones((2, 3, 2))).feasible.any()


def test_a_bad_batch_names_the_instance():
    weights = np.ones((4, 2, 2, 1))
    weights[2, 1, 0] = np.nan
    with pytest.raises(vm.InputError, match=r"instance 2: weights\[1, 0, 0\] is NaN"):
        vm.solve_batch(weights)
    with pytest.raises(vm.InputError, match="instance 1 has the shape"):
        vm.solve_batch([np.ones((2, 2)), np.ones((2, 3))])
