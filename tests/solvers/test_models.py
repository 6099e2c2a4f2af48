"""Every layer, back end and form, against enumeration."""

import itertools
import runpy
from fractions import Fraction

import numpy as np
import pytest
from scipy import optimize, sparse

import v2vmatch as vm
from v2vmatch.formulations.models.edges import FORMS
from v2vmatch.solvers.judging import pipeline
from v2vmatch.solvers.result import Options
from v2vmatch.solvers.running import registry

LAYERS = ["pulp", "pulp-cbc", "pulp[back_end=scip]", "cpsat", "highs", "scip", "pyomo", "linopy"]
LAYOUTS = [None, [[0, 2], [3, 1]], [[0, 1], [1, 2], [2, 0], [3]], [[0, 1, 2], [2, 3]]]
TRIANGLE = vm.Instance([[1, 1, 0]] * 3, clusters=[[0, 1], [1, 2], [2, 0]])
PAIR = vm.Instance([[[9, 8], [1, 2]], [[8, 9], [3, 1]]])


def named(name, **settings):
    text = ",".join(f"{key}={value}" for key, value in settings.items())
    solver = registry.find(
        f"{name[:-1]},{text}]" if "[" in name and text else name if not text else f"{name}[{text}]"
    )
    if not solver.available():
        pytest.skip(f"not installed: {solver.install}")
    return solver


def random_case(seed, overlap=True, rows=False):
    """A model, and its added rows as dense weights on the edges, with their bounds."""
    rng = np.random.default_rng(seed)
    shape, sign = (4, int(rng.integers(3, 5)), 2), rng.choice([1, -1])
    values = rng.integers(-3, 9, shape) * rng.choice([1, 0.25, 1e6])
    gains = np.where(rng.random(shape) < rng.choice([0.05, 0.4]), -np.inf, values)
    clusters = LAYOUTS[rng.integers(4 if overlap else 2)]
    model = vm.formulate(vm.Instance(sign * gains, "max" if sign > 0 else "min", clusters))
    added = []
    for _ in range(2 * rows):
        row = rng.integers(-2, 4, shape) * (rng.random(shape) < 0.4) / rng.choice([1, 4])
        lower, upper = [(-np.inf, 0.5), (1, np.inf), (0, 0), (-0.3, 1.7)][rng.integers(4)]
        model = model.with_rows(row[model.vehicle, model.subframe, model.subchannel], lower, upper)
        added.append((row, lower, upper))
    return model, added


def feasible_edges(instance, added, may_leave_out=False):
    options = [
        [*((i, *r) for r in np.argwhere(np.isfinite(own)).tolist()), *[None] * may_leave_out]
        for i, own in enumerate(instance.weights)
    ]
    for choice in itertools.product(*options):
        used = [[choice[i][1] for i in cluster if choice[i]] for cluster in instance.clusters]
        edges = [edge for edge in choice if edge]
        if all(len(set(subframes)) == len(subframes) for subframes in used) and all(
            lower <= sum(row[edge] for edge in edges) <= upper for row, lower, upper in added
        ):
            yield edges


def merit(gains, objective):
    return (min(gains) if objective == "max-min" else len(gains)), sum(gains)


OPTIMA = {}


def optimum(key, instance, added, objective):
    if (key, objective) not in OPTIMA:
        gains, found = instance.gains(), feasible_edges(instance, added, objective == "partial")
        merits = (merit([gains[edge] for edge in edges], objective) for edges in found)
        OPTIMA[key, objective] = max(merits, default=None)
    return OPTIMA[key, objective]


def check_against_enumeration(solver, objective, seeds, rows=False):
    for seed in seeds:
        model, added = random_case(seed, solver.overlap, rows)
        instance = model.instance
        best = optimum((seed, solver.overlap, rows), instance, added, objective)
        raw = pipeline.run(instance, solver, Options(), objective)
        assert raw.status == ("infeasible" if best is None else "optimal"), (seed, raw.message)
        if best is not None:
            gains = instance.sign * raw.allocation.pick(instance.weights)
            assert merit(gains.tolist(), objective) == best, seed
            assert raw.bound in (None, instance.sign * best[1])
        judged = pipeline.judge(instance, {"": raw}, pipeline.reference(instance, objective))[""]
        assert judged.standing in ("exact", "infeasible", "bounded" if rows else ""), seed


@pytest.mark.parametrize("objective", ["sum", "max-min", "partial"])
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", [*LAYERS, "min-cost-flow"])
def test_a_solver_and_form_agree_with_enumeration(name, form, objective):
    if (name, form) == ("min-cost-flow", "pairwise"):
        with pytest.raises(vm.InputError, match="cannot state the pairwise form"):
            named(name, form=form)
        return
    solver, first = named(name, form=form), 3 * FORMS.index(form)
    check_against_enumeration(solver, objective, range(first, first + 3))
    if solver.added_rows and form != "reduced":
        check_against_enumeration(solver, objective, range(first, first + 3), rows=True)


@pytest.mark.parametrize("objective", ["sum", "max-min", "partial"])
def test_added_rows_agree_with_enumeration_on_many_more(objective):
    check_against_enumeration(named("highs"), objective, range(9, 40), rows=True)


def test_a_solver_that_forgets_the_rows_is_wrong():
    model = vm.formulate(PAIR)
    banned = model.with_rows(model.subchannel == 0, upper=0)

    def forgetful(instance):
        return vm.solve(instance.weights).allocation

    with pytest.raises(vm.Declined, match="does not declare added_rows"):
        vm.solve(banned, forgetful)
    result = vm.solve(banned, vm.declare(added_rows=True)(forgetful))
    assert (result.status, "row 0 is 2 above its bound 0" in result.message) == ("error", True)


@pytest.mark.parametrize("form", FORMS)
def test_the_matrix_holds_exactly_the_feasible_allocations(form):
    for seed in range(12):
        model, added = random_case(seed, rows=form != "reduced")
        model = vm.formulate(model, form)
        edges = list(zip(model.vehicle, model.subframe, model.subchannel, strict=True))
        ones = np.array(list(itertools.product(*model.by_vehicle())), dtype=int).reshape(-1, 4)
        sums = model.matrix.toarray().T[ones].sum(axis=1)
        kept = ones[((model.lower <= sums) & (sums <= model.upper)).all(axis=1)]
        expected = {tuple(e) for e in feasible_edges(model.instance, added) if set(e) <= set(edges)}
        assert {tuple(edges[e] for e in row) for row in kept} == expected


def test_a_model_is_all_that_another_library_needs():
    model = vm.formulate(PAIR, "reduced")
    rows = optimize.LinearConstraint(model.matrix, model.lower, model.upper)
    found = optimize.milp(-model.weights, constraints=rows, integrality=1)
    assert (model.sense, model.weights.tolist()) == ("max", [9, 2, 9, 3])
    assert model.allocation(found.x) == vm.Allocation([0, 1], [0, 0])


@pytest.mark.parametrize(
    ("x", "words"),
    [
        ([0.5] * 4, "Only zeros and ones"),
        ([1, 1, 0, 0], "several"),
        (None, "each of the model's 4"),
    ],
)
def test_only_a_whole_x_is_an_allocation(x, words):
    with pytest.raises(vm.InputError, match=words):
        vm.formulate(PAIR, "reduced").allocation(x)


@pytest.mark.parametrize(
    ("form", "size"),
    [("full", (8, 32, 64)), ("reduced", (8, 16, 32)), ("pairwise", (4 + 6 * 4, 32, 32 + 24 * 4))],
)
def test_the_counts_are_those_of_the_matrix(form, size):
    weights = np.arange(32).reshape(4, 4, 2)
    counts, matrix = (
        vm.solve(weights, f"highs[form={form}]").counts,
        vm.formulate(weights, form).matrix,
    )
    assert (
        (counts["rows"], counts["columns"], counts["nonzeros"])
        == size
        == (*matrix.shape, matrix.nnz)
    )


def test_the_pairwise_form_has_a_limit_of_its_own():
    with pytest.raises(vm.InputError, match="pairwise rows would have up to 6,930,000"):
        vm.compare(np.ones((100, 100, 7)), ["highs[form=pairwise]"])


@pytest.mark.parametrize("name", LAYERS)
def test_a_back_end_tells_its_counts_and_keeps_its_log(name, tmp_path, capfd):
    log, solver = tmp_path / "run.log", named(name, seed=3)
    result = pipeline.run(TRIANGLE, solver, Options(log=log))
    assert result.objective == 2
    assert result.bound == 2 or (name, result.bound) == ("pulp-cbc", None)
    assert {"nodes", "iterations"} <= result.counts.keys()
    assert solver.back_end in (once := log.read_text()).lower().replace("-", "")
    pipeline.run(TRIANGLE, solver, Options(log=log))
    assert log.read_text().startswith(once)
    assert len(log.read_text()) > len(once)
    pipeline.run(TRIANGLE, solver, Options())
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("name", [name for name in LAYERS if name != "cpsat"])
def test_an_lp_gives_an_allocation_only_if_it_is_whole(name):
    solver = named(name, relax="true").name
    whole = vm.solve(PAIR, solver)
    assert (whole.status, whole.objective, whole.proof) == ("optimal", 12, "certificate")
    # The triangle's LP has the optimum 3 only with every good subframe shared by halves.
    halves = vm.compare(TRIANGLE, [solver, "auto"])
    result = halves.results[solver]
    assert (result.status, result.allocation, result.bound) == ("bound", None, 3)
    assert (halves.judgements[solver].standing, halves.agree) == ("relaxation", True)
    with pytest.raises(vm.Declined, match="bounds only the sum"):
        vm.solve(TRIANGLE, solver, partial=True)


@pytest.mark.parametrize("name", ["highs", "highs[relax=true]", "pulp", "cpsat", "min-cost-flow"])
def test_a_finished_solvers_own_bound_is_the_optimum_in_the_users_weights(name):
    instance = vm.generate("independent", 12, 3)
    assert vm.solve(instance, name).bound == vm.solve(instance, "scipy").objective


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("status", ["bound", "timeout", "feasible"])
@pytest.mark.parametrize(("bound", "wrong"), [(11.999, True), (12 - 1e-12, False), (13, False)])
def test_an_own_bound_that_an_allocation_beats_is_wrong(sign, status, bound, wrong):
    def mine(instance):
        return vm.Result(status, vm.Allocation([1, 0], [0, 0]), bound=sign * bound)

    instance = vm.Instance(sign * PAIR.weights, "max" if sign > 0 else "min")
    comparison = vm.compare(instance, [mine])
    assert (comparison.judgements["mine"].standing == "wrong") == wrong
    assert (comparison.results["mine"].status == "error") == wrong


def test_an_lp_that_a_back_ends_own_option_asks_for_is_a_bound_too():
    result = vm.solve(TRIANGLE, "highs[solve_relaxation=true]")
    assert (result.status, result.bound) == ("bound", 3)


def test_a_search_that_is_told_to_stop_early_claims_no_optimum():
    instance = vm.generate("ring", 10, 1, clusters=5, overlap=0.9, subframes=12)
    for name in ("highs[mip_rel_gap=0.9]", "pulp[mip_max_improving_sols=1]"):
        raw = pipeline.run(instance, name, Options())
        assert (raw.status, raw.bound > raw.objective) == ("feasible", True)
        assert raw.progress[-1][1] == pytest.approx(raw.objective)


def test_beyond_the_certificate_only_different_back_ends_confirm_added_rows():
    model = vm.formulate(PAIR)
    banned = model.with_rows(sparse.coo_array([model.subchannel == 0]), upper=0)
    alone = vm.solve(banned)
    assert (alone.solver, alone.objective, alone.proof) == ("highs", 11, "search")
    assert "No second back end" in alone.message
    assert not vm.compare(banned, ["highs", "pulp"]).agree
    comparison = vm.compare(banned)
    assert (comparison.agree, comparison.judgements["pulp"].standing) == (True, "agrees")
    assert "best subchannel" in comparison.declined["hungarian"]
    verdict = vm.verify(banned, alone.allocation)
    assert (verdict.feasible, verdict.bound, verdict.optimal) == (True, 12, False)
    assert vm.solve(model.with_rows(model.subchannel == 1, upper=0)).proof == "certificate"
    assert vm.solve(model).objective == 12  # the first model is as it was


@pytest.mark.parametrize("name", ["hungarian", "pulp-reduced", "greedy", "min-cost-flow"])
def test_a_solver_that_cannot_obey_rows_declines(name):
    with pytest.raises(vm.Declined, match="declines the added rows"):
        vm.solve(vm.formulate(PAIR).with_rows(np.ones(8), upper=2), name)


def test_rows_are_checked_without_any_tolerance():
    model, diagonal = vm.formulate(np.eye(2)), vm.Allocation([0, 1], [0, 0])
    assert Fraction(0.1) + Fraction(0.7) > 0.1 + 0.7
    assert not vm.verify(model.with_rows([0.1, 0, 0, 0.7], upper=0.1 + 0.7), diagonal).feasible
    assert vm.verify(model.with_rows([0.1, 0, 0, 0.7], upper=0.8), diagonal).optimal
    assert vm.solve(model.with_rows([0.1, 0, 0, 0.7], upper=0.1 + 0.7), "cpsat").objective == 0
    with pytest.raises(vm.Declined, match="too many digits"):
        vm.solve(model.with_rows([0.1, 0, 0, 1e6], upper=1), "cpsat")


@pytest.mark.parametrize(
    ("form", "arguments", "words"),
    [
        ("reduced", ([1] * 4, 0), "Add rows to the full form"),
        ("full", ([1] * 7, 0), "7 columns and the model 8"),
        ("full", ("abc", 0), "matrix of real numbers"),
        ("full", (np.ones((1, 1, 8)), 0), "matrix of real numbers"),
        ("full", ([np.nan] * 8, 0), "row 0 holds nan"),
        ("full", ([[1] * 8, [1e-12] * 8], 0), "row 1 holds 1e-12"),
        ("full", ([1] * 8,), "lower, upper or both"),
        ("full", ([1] * 8, [0, 0]), "one for each of the 1 row"),
        ("full", ([1] * 8, 2, 1), "no number lies between"),
        ("full", ([1] * 8, np.nan), "no number lies between"),
    ],
)
def test_bad_rows_are_refused(form, arguments, words):
    with pytest.raises(vm.InputError, match=words):
        vm.formulate(PAIR, form).with_rows(*arguments)


def test_the_hidden_node_rule_is_where_the_reduction_loses(root):
    example = runpy.run_path(str(root / "examples/hidden_node.py"))
    # Vehicles 0 and 2 may share subframe 0, but not its best subchannel.
    liked = [[9, 8], [1, 1]]
    instance = vm.Instance([liked, [[0, 0], [0, 0]], liked], clusters=[[0, 1], [1, 2]])
    ruled = example["without_hidden_nodes"]
    assert (vm.solve(instance).objective, vm.solve(ruled(instance)).objective) == (18, 17)
    assert vm.solve(ruled(example["best_subchannels_only"](instance))).status == "infeasible"


def test_the_cvxpy_example_is_a_layer_on_highs_that_tells_its_build_time(root):
    solve = runpy.run_path(str(root / "examples/cvxpy_layer.py"))["solve"]
    for seed in range(6):
        model, added = random_case(seed, rows=True)
        best, result = (
            optimum((seed, True, True), model.instance, added, "sum"),
            vm.solve(model, solve),
        )
        assert result.objective == (best and model.instance.sign * best[1])
        assert (result.back_end, result.timings.build > 0) == ("highs", best is not None)


def without_the_diagonal():
    model = vm.formulate([[9, 1], [2, 8]])
    return model.with_rows(model.vehicle == model.subframe, upper=0)


def test_a_function_that_hands_on_a_back_ends_result_does_not_confirm_it():
    @vm.declare(added_rows=True)
    def wrapper(instance):
        return vm.solve(instance, "highs")

    assert not vm.compare(without_the_diagonal(), ["highs", wrapper]).agree
    assert vm.compare(without_the_diagonal(), ["cpsat", wrapper]).agree


def test_one_back_ends_word_does_not_confirm_infeasibility():
    model = without_the_diagonal()
    impossible = model.with_rows(model.vehicle != model.subframe, upper=1)
    assert not vm.compare(impossible, ["highs", "pulp"]).agree
    assert vm.compare(impossible, ["highs", "cpsat"]).agree


def test_auto_gives_way_to_highs_with_settings_too():
    assert vm.solve(without_the_diagonal(), "auto[threads=1]").objective == 3


def test_solve_rejects_a_bound_that_the_solvers_own_allocation_beats():
    def heuristic(instance):
        return vm.Result(vm.Status.FEASIBLE, ([0, 1], [0, 0]), bound=5)

    result = vm.solve([[9, 1], [2, 8]], heuristic)
    assert result.status == "error"
    assert "own bound is 5" in result.message
