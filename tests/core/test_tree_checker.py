"""What the checker rejects of a proof by branching."""

import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import v2vmatch as vm
from v2vmatch.formulations.certificate import InfeasibilityCertificate
from v2vmatch.formulations.check import branching, form
from v2vmatch.formulations.check.checker import infeasibility_fault
from v2vmatch.formulations.tree import Branch, Leaf, Tree

# Five vehicles in a cycle, which all like subframes 0 and 1. One must take subframe 2.
CYCLE = tuple((i, (i + 1) % 5) for i in range(5))
FIVE = vm.Instance([[2, 2, 0]] * 5, clusters=CYCLE)
BEST = vm.Allocation([0, 1, 0, 1, 2], [0] * 5)
NO_PRICES = [[0, 0, 0]] * 5


def paired(subframe, *cliques):
    """A whole unit on each of these cliques, in one subframe."""
    return np.array([[int(c in cliques and a == subframe) for a in range(3)] for c in range(5)])


def both(first, second):
    return Leaf((paired(0, *first) + paired(1, *second)).tolist())


# Whoever may still use a subframe fits in two pairs, so each subframe serves two at most.
WITHOUT_0, WITH_0 = (1, 3), (0, 2)
TREE = Tree(
    vehicles=(0, 1, 2, 3, 4),
    bound=Fraction(8),
    unit=Fraction(2),
    steps=1,
    cliques=CYCLE,
    prices=[],
    nodes=(
        Branch(0, (0,)),
        Branch(1, (0,)),
        both(WITHOUT_0, WITHOUT_0),
        both(WITHOUT_0, WITH_0),
        both(WITH_0, WITHOUT_0),
    ),
)


def verdict(instance=FIVE, **changes):
    return vm.verify(instance, BEST, vm.Certificate(NO_PRICES, [replace(TREE, **changes)]))


def test_a_tree_proves_what_prices_cannot():
    assert (verdict().optimal, verdict().bound) == (True, 8)
    assert vm.verify(FIVE, BEST, vm.Certificate(NO_PRICES)).bound == 10


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"nodes": TREE.nodes[:-1]}, "a case is missing"),
        ({"nodes": ()}, "a case is missing"),
        ({"nodes": (TREE.nodes[0], *TREE.nodes[3:])}, "allow a better sum"),
        ({"nodes": (*TREE.nodes, Leaf([]))}, "after its last leaf"),
        ({"nodes": (Branch(3, (0,)), *TREE.nodes[1:])}, "subframe 3"),
        ({"nodes": (Branch(0, ()), *TREE.nodes[1:])}, "distinct vehicles"),
        ({"nodes": (Branch(0, (0, 0)), *TREE.nodes[1:])}, "distinct vehicles"),
        ({"cliques": ((0, 1, 2), *CYCLE[1:])}, "share no cluster"),
        ({"cliques": ((0, 1, 7), *CYCLE[1:])}, "distinct vehicles"),
        ({"prices": [[0, 0, -1]]}, "negative"),
        ({"prices": [[0, 0, 0.5]]}, "found float, not int"),
        ({"nodes": (None,), "bound": Fraction(0)}, "found NoneType"),
        ({"nodes": ("leaf",)}, "found str"),
        ({"nodes": (Leaf(None),)}, "found NoneType"),
        ({"nodes": (Branch(0.5, (0,)), *TREE.nodes[1:])}, "found float"),
        ({"nodes": (Branch(-1, (0,)), *TREE.nodes[1:])}, "subframe -1"),
        ({"steps": np.int64(2**62)}, "found int64"),
        ({"steps": 1.0}, "found float"),
        ({"unit": 2.0}, "found float"),
        ({"bound": Fraction(np.int64(8))}, "found int64"),
        ({"bound": float("nan")}, "found float"),
        ({"unit": Fraction(10**5000), "bound": 0}, "no multiple of the unit"),
        ({"vehicles": (False, True, 2, 3, 4)}, "found bool"),
        ({"vehicles": (0.0, 1, 2, 3, 4)}, "found float"),
        ({"vehicles": (0, 1, 2, 3, -1)}, "known vehicles"),
        ({"vehicles": ()}, "known vehicles"),
        ({"cliques": None}, "found NoneType"),
        ({"prices": [[0, 0]]}, "do not fit"),
        ({"nodes": (*TREE.nodes[:-1], Leaf([[-9, -9, -9]] * 5))}, "negative"),
        ({"unit": Fraction(4)}, "no multiple of the unit"),
        ({"unit": Fraction(-2)}, "positive unit"),
        ({"bound": Fraction(7)}, "positive unit"),
        ({"bound": Fraction(6)}, "allow a better sum"),
        ({"steps": 0}, "positive unit"),
        ({"vehicles": (0, 1, 2, 3, 4, 4)}, "only once"),
    ],
)
def test_a_false_tree_is_rejected(changes, words):
    found = verdict(**changes)
    assert (found.optimal, found.gap) == (False, None)
    assert words in found.reason


def test_a_tree_does_not_count_twice():
    assert "only once" in vm.verify(FIVE, BEST, vm.Certificate(NO_PRICES, [TREE, TREE])).reason


def test_a_true_proof_fails_once_an_unused_edge_is_raised():
    instance = vm.generate("ring", 12, 2, seed=3, overlap=0.7)
    result = vm.solve(instance, exact=True)
    assert result.certificate.trees
    for i in range(instance.vehicles):
        weights = instance.weights.copy()
        weights[i, result.allocation.subframe[i] - 1, 1] += 1e8
        raised = instance.with_weights(weights)
        assert not vm.verify(raised, result.allocation, result.certificate).optimal


def test_no_change_to_a_tree_proves_a_second_best_allocation():
    rng, second = np.random.default_rng(0), vm.Allocation([0, 1, 0, 2, 2], [0] * 5)
    looser = vm.Instance([[2, 2, 0]] * 5, clusters=[*CYCLE[:3], (3,), CYCLE[4]])  # 10 is possible
    for _ in range(300):
        nodes = [
            Leaf(rng.integers(0, 2, (4, 3)).tolist())
            if isinstance(node, Leaf)
            else Branch(
                int(rng.integers(3)), tuple(rng.permutation(5)[: rng.integers(1, 3)].tolist())
            )
            for node in TREE.nodes
        ]
        tree = replace(TREE, nodes=tuple(nodes), cliques=(*CYCLE[:3], CYCLE[4]))
        assert vm.verify(looser, second, vm.Certificate(NO_PRICES, [tree])).gap is None


def test_a_tree_of_infeasibility_holds_only_where_there_is_no_allocation():
    two = vm.Instance(np.ones((5, 2)), clusters=CYCLE)
    blocked = vm.solve(two).certificate
    assert infeasibility_fault(two, blocked) is None
    path = vm.Instance(np.ones((5, 2)), clusters=CYCLE[:4])
    assert "share no cluster" in infeasibility_fault(path, blocked)
    assert "not below 0" in infeasibility_fault(
        two, replace(blocked, tree=replace(blocked.tree, bound=Fraction(0)))
    )


@pytest.mark.parametrize(
    ("module", "limit"),
    [
        (form, "MAX_DEPTH"),
        (branching, "MAX_EDGE_VISITS"),
        (form, "MAX_NODES"),
        (form, "MAX_PRICES"),
    ],
)
def test_a_proof_past_a_limit_is_refused(monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 1)
    with pytest.raises(vm.InputError, match="limit"):
        verdict()


def test_a_deep_tree_is_refused_before_its_first_leaf_is_checked():
    deep = (Branch(0, (0,)), Leaf([])) * (form.MAX_DEPTH + 1)
    with pytest.raises(vm.InputError, match="deep"):
        verdict(nodes=(*deep, Leaf([])))


@pytest.mark.parametrize("number", [np.int64, lambda price: Fraction(np.int64(price))])
def test_prices_that_are_numpy_integers_do_not_overflow(number):
    prices = vm.Certificate([[number(2**62)] * 4])
    found = vm.verify([[0, 0, 0, 5]], vm.Allocation([0], [0]), prices)
    assert found.bound == 3 * 2**62 + 5


@pytest.mark.parametrize(
    ("asked", "changes"),
    [
        ({"partial": True}, {"unserved": float("nan")}),
        ({"partial": True}, {"penalty": 1e300}),
        ({"partial": True}, {"penalty": None}),
        ({"partial": True}, {"count": None}),
        ({"partial": True}, {"total": InfeasibilityCertificate((0,))}),
        ({"partial": True}, {"total": vm.Certificate(NO_PRICES, [Leaf([])])}),
        ({"objective": "max-min"}, {"worst": "0"}),
        ({"objective": "max-min"}, {"worst": 10**400}),
        ({"objective": "max-min"}, {"total": None}),
        ({"objective": "max-min"}, {"blocked": vm.Certificate(NO_PRICES)}),
        ({"objective": "max-min"}, {"blocked": InfeasibilityCertificate((0.0, 1.0))}),
        ({"objective": "max-min"}, {"blocked": InfeasibilityCertificate(None)}),
        ({"objective": "max-min"}, {"blocked": InfeasibilityCertificate((0,), Leaf([]))}),
    ],
)
def test_a_part_of_the_wrong_kind_proves_nothing(asked, changes):
    result = vm.solve(FIVE, **asked)
    assert vm.verify(FIVE, result.allocation, result.certificate).optimal
    assert vm.verify(FIVE, result.allocation, replace(result.certificate, **changes)).gap is None


@pytest.mark.parametrize("asked", [{}, {"objective": "max-min"}, {"partial": True}])
@pytest.mark.parametrize("solver", ["auto", "cpsat"])
@pytest.mark.parametrize("shape", [(0, 3, 2), (0, 0)])
def test_no_vehicles_are_proven_too(shape, solver, asked):
    nobody = vm.Instance(np.zeros(shape))
    result = vm.solve(nobody, solver, exact=True, **asked)
    assert (result.proof, result.objective) == ("certificate", 0)
    assert vm.verify(nobody, result.allocation, result.certificate, **asked).optimal
    assert vm.verify(nobody, result.allocation, **asked).optimal


def test_the_checker_imports_no_solver(root):
    script = (
        "import sys, v2vmatch.formulations.check.objective\n"
        "print({'numba', 'scipy', 'pulp', 'ortools', 'highspy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script]).strip() == b"set()"
