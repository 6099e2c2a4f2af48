"""Every entry that takes weights treats each kind of array alike."""

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import v2vmatch as vm
from v2vmatch.solvers.running import registry

W = np.array([[0.0, -5, 90], [90, -4, -6]])
MASK = W == 90
ALLOWED = np.where(MASK, -np.inf, W)
BEST = -4  # 180 without the mask, and -11 without the stored 0
MASKED = np.ma.array(W, mask=MASK)
STORED = sparse.coo_array((W[~MASK], np.nonzero(~MASK)), shape=W.shape)


class Wrapped:
    def __init__(self, array):
        self.array = array

    def __array__(self, dtype=None, copy=None):
        return self.array


class Named(Wrapped):
    """The little that is used of an xarray."""

    coords = {}  # noqa: RUF012
    dims = ()

    def __init__(self, array, dims):
        self.array, self.dims, self.shape = array, dims, array.shape


def dataset(array):
    file = h5py.File(f"{id(array)}.h5", "w", driver="core", backing_store=False)
    return file.create_dataset("W", data=array)


def xarray(array, dims, **coords):
    return pytest.importorskip("xarray").DataArray(array, coords or None, dims)


def polars():
    return pytest.importorskip("polars").DataFrame(ALLOWED, orient="row")


KINDS = {
    "masked": lambda: MASKED,
    "masked integers": lambda: MASKED.astype(int),
    "NaN under the mask": lambda: np.ma.masked_invalid(np.where(MASK, np.nan, W)),
    "masked rows": lambda: list(MASKED),
    "a masked row and a list": lambda: (MASKED[0], [None, -4, -6]),
    "masked cells": lambda: [list(row) for row in MASKED],
    "masked subframes": lambda: [list(row) for row in MASKED[:, :, None]],
    "__array__": lambda: Wrapped(ALLOWED),
    "masked __array__": lambda: Wrapped(MASKED),
    "buffer": lambda: memoryview(ALLOWED),
    "HDF5": lambda: dataset(ALLOWED.copy()),
    "named": lambda: Named(ALLOWED.T, ("subframe", "vehicle")),
    "xarray": lambda: xarray(ALLOWED.T[None], ("subchannel", "Subframes", "vehicle")),
    "xarray without names": lambda: xarray(ALLOWED, None),
    "sparse matrix": lambda: sparse.csr_matrix(STORED),
    **{form: lambda form=form: STORED.asformat(form) for form in ("coo", "csc", "dok", "lil")},
}
FRAMES = {
    "pandas": lambda: pd.DataFrame(ALLOWED),
    "polars": polars,
    "lazy": lambda: polars().lazy(),
}


@pytest.mark.parametrize("kind", KINDS | FRAMES)
def test_every_entry_takes_it(kind):
    given = (KINDS | FRAMES)[kind]()
    for make in (vm.read_instance, vm.Instance)[: 1 + (kind in KINDS)]:
        assert np.array_equal(make(given).weights[:, :, 0], ALLOWED)
    assert vm.solve(given).objective == BEST
    assert vm.verify(given, vm.Allocation([0, 1], [0, 0])).optimal
    assert not vm.verify(given, vm.Allocation([2, 1], [0, 0])).feasible
    assert vm.compare(given, ["scipy"]).results["scipy"].objective == BEST
    assert vm.solve_batch([given, given]).objective.tolist() == [BEST, BEST]


@pytest.mark.parametrize(
    "make",
    [
        Wrapped,
        memoryview,
        dataset,
        np.ma.masked_invalid,
        lambda stack: Wrapped(np.ma.masked_invalid(stack)),
        lambda stack: sparse.coo_array((stack[stack > -99], np.nonzero(stack > -99))),
        lambda stack: Named(stack.transpose(2, 0, 1), ("subframe", "period", "vehicle")),
    ],
)
def test_a_batch_may_be_one_array_of_any_kind(make):
    stack = np.stack([ALLOWED, ALLOWED + 1])
    assert vm.solve_batch(make(stack)).objective.tolist() == [BEST, BEST + 2]


def test_a_batch_refuses_instances_that_it_would_misread():
    assert vm.solve_batch([vm.Instance(W, "min")], "min").objective == [-11]
    with pytest.raises(vm.InputError, match='sense="min"'):
        vm.solve_batch([vm.Instance(W, "min")])
    with pytest.raises(vm.InputError, match="clusters"):
        vm.solve_batch([vm.Instance(W, clusters=[[0], [1]])])


def test_masks_and_absent_entries_forbid_costs_too_and_the_input_stays_as_it_was():
    diagonal = sparse.dia_array(([[0.0, 2.0]], [0]), shape=(2, 2))
    assert vm.Instance(diagonal, "min").weights.ravel().tolist() == [0, np.inf, np.inf, 2]
    assert vm.Instance(list(MASKED), "min").weights[0, 2] == np.inf
    assert MASKED.data[0, 2] == 90
    sinr = np.array([[3.0, np.nan]])
    rates = vm.read_instance(sinr, values="sinr", missing="forbid").weights
    assert (rates.ravel().tolist(), sinr[0, 0]) == ([2.52e6, -np.inf], 3)


def test_an_xarray_keeps_its_labels_and_clusters():
    coords = {
        "vehicle": ["bus", "van"],
        "subframe": [5.0, 6, 7],
        "cluster": ("vehicle", ["N", "E"]),
    }
    given = xarray(W.T, ("subframe", "vehicle"), **coords)
    for instance in (vm.Instance(given), vm.read_instance(given)):
        assert instance.labels == vm.Labels(("bus", "van"), (5, 6, 7), None, ("N", "E"))
        assert instance.clusters == ((0,), (1,))
    own = vm.Instance(given, clusters=[[0, 1]], labels=vm.Labels(("a", "b")))
    assert own.labels == vm.Labels(("a", "b"), (5, 6, 7))


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (Named(W, ("vehicle", "time")), "'vehicle', 'time'. Use rename"),
        (Named(W[None], ("run", "vehicle", "subframe")), "select from any other"),
        ([MASKED[0], MASKED[1, :2]], r"weights\[1\] holds 2 entries"),
        ([MASKED[0], np.ma.masked], r"weights\[1\] holds a number"),
        ([MASKED[0], np.ma.array([1, 2, 2**53 + 1])], r"weights\[1, 2\]: float64 cannot"),
        (sparse.coo_array((10**6, 10**6)), "limit"),
    ],
)
def test_what_cannot_be_placed_is_refused(given, words):
    for make in (vm.Instance, vm.read_instance):
        with pytest.raises(vm.InputError, match=words):
            make(given)


@pytest.mark.parametrize("given", [[], np.empty((0, 0)), np.empty((0, 3, 2), int), pd.DataFrame()])
@pytest.mark.parametrize("objective", ["sum", "max-min"])
def test_no_vehicles_give_an_empty_allocation_worth_0(given, objective):
    for exact in (False, True):
        result = vm.solve(given, exact=exact, objective=objective)
        assert (result.status, result.objective) == ("optimal", 0)
        assert result.allocation == vm.Allocation([], [])
    for certificate in (None, result.certificate):
        assert vm.verify(given, result.allocation, certificate, objective=objective).optimal
    assert not vm.verify(given, vm.Allocation([0], [0])).feasible
    assert vm.compare(given, ["scipy", "hungarian"], objective=objective).agree
    batch = vm.solve_batch([given, given])
    assert (batch.objective.tolist(), batch.subframe.shape) == ([0, 0], (2, 0))
    assert vm.read_instance(given).vehicles == 0


def test_every_solver_takes_no_vehicles():
    assert vm.compare(np.empty((0, 3))).agree
    for solver in registry.registered().values():
        if solver.available:
            assert vm.solve(np.empty((0, 3)), solver.name, exact=True).objective == 0


class Tensor:
    """As much of a PyTorch tensor as NumPy sees."""

    def __init__(self, values, gradient=False):
        self.values, self.gradient = np.array(values), gradient

    def __array__(self, dtype=None, copy=None):
        if self.gradient:
            raise RuntimeError("Can't call numpy() on Tensor that requires grad.")
        return self.values


def test_a_list_of_tensors_gets_what_a_whole_tensor_gets():
    rows = [[9.0, 8.0], [7.0, 1.0]]
    assert vm.solve([Tensor(row) for row in rows]).objective == 15
    messages = set()
    for given in (Tensor(rows, True), [Tensor(row, True) for row in rows], [[Tensor([1], True)]]):
        with pytest.raises(vm.InputError, match="requires grad") as caught:
            vm.solve(given)
        messages.add(str(caught.value))
    assert len(messages) == 1
    with pytest.raises(vm.InputError, match="requires grad"):
        vm.Allocation(Tensor([0], True), [0])


@pytest.mark.parametrize(
    ("clusters", "vehicles"),
    [
        ({"north": ["a", "b"], "south": ("b", "c")}, "abc"),
        ({"north": np.array([0, 1]), "south": range(1, 3)}, "abc"),
        ({"north": [1, 2], "south": np.array([2, 3])}, (1, 2, 3)),
        ([[0, 1], [1, 2]], (1, 2, 3)),
        ([Tensor([0, 1]), [Tensor(1), np.int8(2)]], None),
        (pd.DataFrame([[0, 1], [1, 2]]), None),
    ],
)
def test_clusters_may_be_a_dict_of_labels_or_rows_of_any_array(clusters, vehicles):
    labels = vm.Labels(vehicle=vehicles and tuple(vehicles))
    instance = vm.Instance(np.ones((3, 2)), clusters=clusters, labels=labels)
    assert instance.clusters == ((0, 1), (1, 2))
    assert instance.labels.cluster == (("north", "south") if type(clusters) is dict else None)


@pytest.mark.parametrize(
    ("clusters", "words"),
    [
        ({"north": [0, 1, 2]}, "holds 0. Give the vehicles' labels, such as 1"),
        ({"north": [1, 2]}, "vehicle 3 is in no cluster"),
        ({"north": "123"}, "give a list"),
        ({1: [1, 2, 3], "1": []}, "is empty"),
    ],
)
def test_a_dict_of_clusters_that_does_not_fit_the_labels_is_refused(clusters, words):
    with pytest.raises(vm.InputError, match=words):
        vm.Instance(np.ones((3, 2)), clusters=clusters, labels=vm.Labels(vehicle=(1, 2, 3)))
