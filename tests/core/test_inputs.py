import numpy as np
import pytest

import v2vmatch as vm

GRID = np.random.default_rng(0).integers(0, 100, (9, 11, 5))


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ([[1, np.nan]], r"weights\[0, 1\] is NaN"),
        (np.array([[1, np.inf]]), r"weights\[0, 1\] is \+inf"),
        ([[1, 2], [3]], r"weights\[1\] holds 1 entries"),
        ([range(2), range(3)], "holds 3 entries"),
        ([[], []], "no resource"),
        (np.empty((2, 0)), "no resource"),
        (np.ones(3), "1 dimension"),
        ([[2**53 + 1, 0.5]], "cannot hold 9007199254740993"),
        (np.array([[2**53 + 1, 1]]), "cannot hold"),
        ([["1", 2]], "not a number"),
        (np.ones((2, 2), dtype=complex), "real numbers"),
    ],
)
def test_bad_weights_are_refused_with_place_and_cause(weights, message):
    with pytest.raises(vm.InputError, match=message):
        vm.solve(weights)


@pytest.mark.parametrize("k", [1, 2, 3, 4, 5, 7, 8, 9])
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_the_fast_path_finds_a_bad_value_in_every_position(k, bad):
    for position in range(2 * 9 * k):
        weights = np.ones((2, 9, k))
        weights.flat[position] = bad
        with pytest.raises(vm.InputError):
            vm.solve(weights)


@pytest.mark.parametrize(
    ("clusters", "message"),
    [
        ([[0], []], "empty"),
        ([[0, 2]], "from 0 to 1"),
        ([[0, 0, 1]], "twice"),
        ([[0]], "vehicle 1 is in no cluster"),
        ([0, 1], "list of vehicle indices"),
    ],
)
def test_bad_clusters_are_refused(clusters, message):
    with pytest.raises(vm.InputError, match=message):
        vm.Instance(np.ones((2, 2)), clusters=clusters)


@pytest.mark.parametrize(
    "arguments",
    [
        {"solver": "nope"},
        {"time_limit": 0},
        {"threads": 0},
        {"objective": "mean"},
        {"warm_start": 1},
    ],
)
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(vm.InputError):
        vm.solve(np.ones((2, 2)), **arguments)


@pytest.mark.parametrize(
    "weights",
    [
        GRID,
        GRID.astype(np.float64),
        GRID.astype(np.float32),
        GRID.astype(np.uint8),
        GRID.astype(">f8"),
        np.asfortranarray(GRID, dtype=np.float64),
        np.repeat(GRID.astype(np.float64), 2, axis=1)[:, ::2],
    ],
    ids=["int64", "float64", "float32", "uint8", "big-endian", "fortran", "strided"],
)
def test_any_real_array_gives_one_optimum_and_stays_as_it_was(weights):
    expected = vm.solve(GRID.tolist(), "scipy").objective
    assert vm.solve(weights).objective == vm.solve(weights, exact=True).objective == expected
    assert vm.solve_batch(weights[None]).objective.tolist() == [expected]
    assert np.array_equal(weights, GRID)
    assert weights.flags.writeable
