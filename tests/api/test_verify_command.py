import json
import subprocess
import sys

import pytest

WEIGHTS = [[[9, 8], [1, 2], [0, 0]], [[8, 9], [3, None], [1, 1]]]  # 9 + 3, then 2 + 9
# Three vehicles that meet in pairs: 2 + 1 + 0 at best, and prices prove no less than 4.5.
TRIANGLE = {"weights": [[2, 1, 0]] * 3, "clusters": [[0, 1], [1, 2], [0, 2]]}


@pytest.fixture
def verify(cli, tmp_path):
    """Verify a JSON document or the text of a table."""

    def run(solution, fields=None, *flags):
        (tmp_path / "i.json").write_text(json.dumps(fields or {"weights": WEIGHTS}))
        text = solution if isinstance(solution, str) else json.dumps(solution)
        (tmp_path / "solution").write_text(text, "utf-8")
        return cli("verify", tmp_path / "i.json", tmp_path / "solution", *flags)

    return run


@pytest.fixture
def solved(cli, tmp_path):
    def run(fields=None, *flags):
        (tmp_path / "i.json").write_text(json.dumps(fields or {"weights": WEIGHTS}))
        return cli("solve", tmp_path / "i.json", "--json", *flags).json

    return run


def allocation(*resources):
    return [{"vehicle": i, "subframe": a, "subchannel": k} for i, (a, k) in enumerate(resources)]


@pytest.mark.parametrize("name", ["s.json", "s.csv", "s.tsv", "s.xlsx", "s.json.gz"])
@pytest.mark.parametrize("source", ["examples/rates.csv", "tests/samples/instance-1.json"])
def test_what_solve_writes_passes(cli, root, tmp_path, name, source):
    assert cli("solve", root / source, "-o", tmp_path / name).code == 0
    run = cli("verify", root / source, tmp_path / name)
    assert run.code == 0
    assert "proven by certificate" in run.out


@pytest.mark.parametrize("name", ["solution-1.json", "solution-1.xlsx", "solution-1-max-min.json"])
def test_the_stored_samples_of_format_1_still_pass(cli, root, name):
    samples = root / "tests" / "samples"
    run = cli("verify", samples / "instance-1.json", samples / name, "--json")
    assert (run.code, run.json["objective"], run.json["gap"]) == (0, 18, 0)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"allocation": allocation((0, 0), (0, 1))}, "share subframe 0"),
        ({"allocation": allocation((0, 0), (1, 1))}, "A forbidden edge"),
        ({"allocation": allocation((0, 0))}, "vehicle 1 has no resource"),
        ({"allocation": allocation((0, 0), (1, 0), (2, 0))}, 'no vehicle "2"'),
        ({"allocation": allocation((0, 0), (3, 0))}, 'no subframe "3"'),
        ({"allocation": allocation((0, 0), (1, 0)) * 2}, "Two resources for vehicle 0"),
        ({"allocation": allocation((1, 1), (0, 1)), "objective": 11}, "is not optimal"),
        ({"allocation": allocation((1, 1), (0, 1))}, "A false objective"),
        ({"allocation": []}, "Every vehicle is missing"),
        ({"objective": 13}, "says 13, but the allocation's weights add up to 12"),
        ({"objective": 12.000000001}, "A false objective"),
        ({"bound": 13}, "A false bound"),
        ({"certificate": {"prices": [["0", "0", "0"]]}}, "these prices do not prove it"),
        ({"certificate": {"prices": [["6", "0", "-1"]]}}, "negative"),
        ({"certificate": {"prices": [["6"]]}}, "does not fit"),
        ({"certificate": {"vehicles": [0, 1]}}, "this allocation is feasible"),
        ({"status": "infeasible"}, "its allocation is feasible"),
        ({"status": "timeout"}, "its allocation is feasible"),
        ({"sense": "min"}, "A false sense"),
        ({"criterion": "max-min"}, "its certificate is not for that"),
        ({"certificate": None, "bound": 11}, "an allocation reaches 12"),
        (
            {"allocation": [row | {"weight": 10} for row in allocation((0, 0), (1, 0))]},
            "the weight 10 is 9 in the instance",
        ),
    ],
)
def test_each_false_claim_exits_1_with_its_reason(verify, solved, change, words):
    run = verify(solved() | change)
    assert run.code == 1
    assert words in run.out


@pytest.mark.parametrize("name", ["s.json", "s.csv", "s.xlsx"])
def test_a_solution_of_another_instance_fails_even_if_it_is_optimal(cli, tmp_path, name):
    (tmp_path / "a.csv").write_text("9,1\n2,7\n")
    (tmp_path / "b.csv").write_text("9,1\n2,8\n")
    cli("solve", tmp_path / "a.csv", "-o", tmp_path / name)
    run = cli("verify", tmp_path / "b.csv", tmp_path / name)
    assert run.code == 1
    assert "another instance" in run.out


@pytest.mark.parametrize(
    "text",
    [
        "0,0,0\n1,1,0\n",
        "2 2 1\n1 1 1\n",
        "My scheduler\nSubchannel;Vehicle;Subframe\n0;1;1\n0;0;0\n",
        "car,slot,channel\n0.0,0.0,0.0\n1.0,1.0,0.0\n",
        "vehicle,subframe,subchannel,weight\n-,-,-,[Mbit/s]\n0,0,0,9.0\n1,1,0,3\n",
        '[{"vehicle": 0, "subframe": 0, "subchannel": 0}, '
        '{"vehicle": 1, "subframe": 1, "subchannel": 0}]',
    ],
)
def test_three_columns_from_any_scheduler_pass(verify, text):
    assert verify(text).code == 0


def test_positions_serve_where_the_instance_has_names(verify):
    named = {"weights": WEIGHTS, "labels": {"vehicle": ["bus 7", "van"], "subframe": [*"abc"]}}
    assert verify("bus 7, a, 0\nvan, b, 0\n", named).code == 0
    assert verify("0,0,0\n1,1,0\n", named).code == 0


def test_a_plain_table_gets_its_exact_gap(verify):
    run = verify("0,1,0\n1,0,0\n", {"weights": [[1, 0.25], [0.5, 1.125]]}, "--json")
    assert (run.code, run.json["feasible"], run.json["exact_gap"]) == (1, True, "11/8")


def test_a_plain_table_gets_all_its_conflicts(verify):
    run = verify("0,0,0\n1,0,0\n2,3,0\n3,3,0\n", {"weights": [[5, 3, 8, 1]] * 4})
    assert "vehicle 0 and vehicle 1 share subframe 0" in run.out
    assert "vehicle 2 and vehicle 3 share subframe 3" in run.out


def test_a_sum_taken_in_floats_is_no_false_objective(verify):
    fields = {"weights": [[0.1, 0, 0], [0, 0.2, 0], [0, 0, 0.3]]}
    solution = {"allocation": allocation((0, 0), (1, 0), (2, 0))}
    assert verify(solution | {"objective": 0.1 + 0.2 + 0.3}, fields).code == 0
    assert verify(solution | {"objective": 0.6000001}, fields).code == 1


def test_infeasibility_is_verified_too(verify, root):
    sample = json.loads((root / "tests" / "samples" / "solution-1-infeasible.json").read_text())
    fields = {"weights": [[1, None], [2, None]]}
    assert verify(sample, fields).code == 0
    assert verify({"status": "infeasible"}, fields).code == 0
    assert "not proven" in verify(sample | {"certificate": {"vehicles": [0]}}, fields).out
    assert verify(sample | {"certificate": {"vehicles": [0, 0, 7]}}, fields).code == 1
    assert "there is a feasible allocation" in verify({"status": "infeasible"}).out


def test_infeasibility_that_only_the_overlap_causes_has_a_certificate(verify, solved):
    fields = TRIANGLE | {"weights": [[2, 1]] * 3}
    for solution in (solved(fields), {"status": "infeasible", "proof": "search"}):
        run = verify(solution, fields, "--json")
        assert (run.code, run.json["proof"]) == (0, "certificate")


@pytest.mark.parametrize("kind", ["", "-max-min", "-partial"])
def test_the_stored_samples_of_format_2_still_pass(cli, root, kind):
    samples = root / "tests" / "samples"
    files = samples / "instance-1-overlapping.json", samples / f"solution-2{kind}.json"
    assert cli("verify", *files, "--json").json["optimal"]


@pytest.mark.parametrize(
    ("change", "code", "words"),
    [
        (lambda tree: tree["nodes"].pop(), 1, "a case is missing"),
        (lambda tree: tree["cliques"].append([0, 2]), 1, "share no cluster"),
        (lambda tree: tree.update(prices=["0 0 -1"]), 1, "negative"),
        (lambda tree: tree.update(unit="2"), 1, "unit"),
        (lambda tree: tree.update(prices=["0 0 1.5"]), 2, "trees[0].prices[0]"),
        (lambda tree: tree.update(nodes=[{}]), 2, "trees[0].nodes[0]"),
        (lambda tree: tree.pop("steps"), 2, "needs"),
        (lambda tree: tree.update(nodes=[{"prices": []}] * 200_001), 2, "limits of 200,000 nodes"),
        (
            lambda tree: tree.update(nodes=[{"subframe": 0, "vehicles": [0]}] * 2002),
            2,
            "deep, and the limit is 2,000",
        ),
    ],
)
def test_a_stored_tree_that_was_altered_fails(verify, solved, change, code, words):
    fields = {"weights": [[1, 1, 0]] * 5, "clusters": [[i, (i + 1) % 5] for i in range(5)]}
    solution = solved(fields)
    change(solution["certificate"]["trees"][0])
    run = verify(solution, fields)
    assert (run.code, words in run.out + run.err) == (code, True)


def test_max_min_is_judged_by_its_own_criterion(verify, solved):
    fields = {"weights": [[10, 4], [4, 1]]}
    solution = solved(fields, "--objective", "max-min")
    assert (solution["objective"], verify(solution, fields).code) == (8, 0)
    assert verify(solution, fields, "--objective", "sum").code == 1
    assert verify("0,1\n1,0\n", fields, "--objective", "max-min").code == 0
    solution["certificate"]["worst"] = 1
    assert verify(solution, fields).code == 1


def test_prices_that_leave_a_gap_on_overlapping_clusters_refute_nothing(verify, solved):
    solution = solved(TRIANGLE, "--solver", "lagrangian")
    run = verify(solution, TRIANGLE)
    assert (solution["objective"], run.code) == (3, 0)
    assert "of a proven bound" in run.out
    assert "proven by certificate" not in run.out
    # Files of the first release say this where no prices closed the gap.
    searched = verify(solution | {"status": "optimal", "proof": "search"}, TRIANGLE)
    assert (searched.code, "proven by certificate" in searched.out) == (0, True)
    assert verify(solution | {"proof": "certificate"}, TRIANGLE).code == 1
    solution["certificate"]["prices"][0][0] = "50"
    assert verify(solution, TRIANGLE).code == 1


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format": 3}, "Upgrade"),
        ({"objective": "many"}, "finite number"),
        ({"status": "best"}, "Give one of"),
        ({"allocation": [[0, 0, 0]]}, "allocation[0]"),
        ({"certificate": [6, 0, 0]}, '"certificate" must hold'),
        ({"certificate": {"prices": [["1/0", 0, 0]]}}, "prices[0][0]"),
        ({"certificate": {"prices": [[0, "1e999999999", 0]]}}, "prices[0][1]"),
        ({"certificate": {"prices": [[f"1/{10**700 + n}" for n in (1, 2, 3)]]}}, "denominator"),
    ],
)
def test_a_malformed_solution_exits_2(verify, solved, change, words):
    run = verify(solved() | change)
    assert run.code == 2
    assert words in run.err


@pytest.mark.parametrize(
    "names",
    [("instance-1.json", "solution-1.json"), ("instance-1-overlapping.json", "solution-2.json")],
)
def test_a_valid_certificate_is_checked_without_loading_a_solver(root, names):
    script = (
        "import sys\nfrom v2vmatch.cli import main\n"
        "try: main(sys.argv[1:])\n"
        "finally: print({'numba', 'scipy', 'pulp', 'ortools', 'highspy'} & set(sys.modules))"
    )
    files = [root / "tests" / "samples" / name for name in names]
    run = subprocess.run([sys.executable, "-c", script, "verify", *files], capture_output=True)
    assert (run.returncode, run.stdout.splitlines()[-1]) == (0, b"set()")


@pytest.fixture
def junction(cli, tmp_path):
    """A junction, a random allocation of it without a certificate, and its optimum by CP-SAT."""
    cli("generate", "junction", "--vehicles", 8, "--subchannels", 2, "-o", tmp_path / "j.json")
    poor, best = (
        cli("solve", tmp_path / "j.json", "--json", "--solver", name).json
        for name in ("random", "cpsat")
    )
    bare = {"certificate": None, "bound": None, "proof": None}
    return json.loads((tmp_path / "j.json").read_text()), poor | bare, best["objective"]


def test_a_poor_allocation_that_says_optimal_by_search_is_refuted(verify, junction):
    fields, poor, _ = junction
    assert verify(poor, fields).code == 0
    run = verify(poor | {"status": "optimal", "proof": "search"}, fields)
    assert (run.code, "a better allocation exists" in run.out) == (1, True)


def test_a_bound_that_a_better_allocation_exceeds_is_refuted(verify, junction):
    fields, poor, optimum = junction
    assert verify(poor | {"bound": poor["objective"] + 1}, fields).code == 1
    assert verify(poor | {"bound": 2 * optimum}, fields).code == 0


@pytest.mark.parametrize(
    ("shown", "code"), [("100", 1), ("1.2E+02", 0), ("124", 0), ("124.00", 1), ("123.7", 0)]
)
def test_a_weight_is_held_to_the_digits_that_it_shows(verify, shown, code):
    assert verify(f"vehicle,subframe,weight\n0,0,{shown}\n", {"weights": [[123.7]]}).code == code


def test_what_cannot_be_checked_is_named(verify, solved):
    solution = solved() | {"runtime": 0.1}
    solution["allocation"][0]["weight"] = "high"
    assert (
        'refuted): the field "solver"; the field "code"; the field "runtime"; 1 weight'
        in verify(solution).out
    )
    assert len(verify(solution, None, "--json").json["unchecked"]) == 4


def test_a_partial_solution_cannot_be_infeasible(verify, solved):
    crowded = {"weights": [[1], [2]]}
    document = solved(crowded)
    assert verify(document, crowded).code == 0
    run = verify(document | {"format": 2, "criterion": "partial"}, crowded)
    assert (run.code, "may be left out" in run.out) == (1, True)


def test_a_bound_on_the_sum_is_named_as_unchecked_while_the_count_has_a_gap(verify):
    claims = {"allocation": allocation((0, 0), (1, 0)), "bound": -5, "criterion": "partial"}
    run = verify(claims, TRIANGLE, "--partial")
    assert "refuted): the bound on the sum" in run.out


def test_each_vehicle_has_one_line_whatever_its_label(cli, tmp_path):
    labels = ['a}, {"vehicle": 1', "b, {"]
    fields = {"weights": WEIGHTS, "labels": {"vehicle": labels}}
    (tmp_path / "i.json").write_text(json.dumps(fields))
    assert cli("solve", tmp_path / "i.json", "-o", tmp_path / "s.json").code == 0
    lines = (tmp_path / "s.json").read_text().splitlines()
    entries = [json.loads(line.rstrip(",")) for line in lines if line.startswith("  {")]
    assert [entry["vehicle"] for entry in entries] == labels
