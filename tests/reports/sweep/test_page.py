"""The report as a whole."""

import csv
import html
import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt

from v2vmatch.bench.analysis.records.timings import Ratio
from v2vmatch.bench.sweep.records import Outcome
from v2vmatch.reports import style
from v2vmatch.reports.document import Bullets, Heading, Picture, Table, plain
from v2vmatch.reports.render import render
from v2vmatch.reports.sweep.answers import answers
from v2vmatch.reports.sweep.cells import with_interval
from v2vmatch.reports.sweep.page import compose
from v2vmatch.reports.tables import as_csv

ODD = "<b>$x_1$|&"


def headlines(analysis):
    return [answer.headline for answer in answers(analysis)]


def table(document, name):
    (found,) = (b for b in document.blocks if isinstance(b, Table) and b.name == name)
    return list(csv.DictReader(as_csv(found).splitlines()))


def test_the_report_of_a_full_sweep_is_whole_small_and_needs_no_network(
    full_sweep, analysed, tmp_path
):
    document = compose(analysed(full_sweep))
    page = render(document, tmp_path).read_text(encoding="utf-8")
    assert sum(path.stat().st_size for path in tmp_path.rglob("*.*")) < 1_700_000
    figures = {path.stem for path in (tmp_path / "figures").iterdir()}
    assert figures >= {"scaling", "complexity", "reduction", "stages", "memory", "profiles"}
    assert figures >= {"tuning", "overlap", "speedup"}
    text = (tmp_path / "report.md").read_text(encoding="utf-8")
    links = re.findall(r'<a href="([^#"]+)"', page) + re.findall(r"\]\(([^)]+)\)", text)
    assert {tmp_path / link for link in links} == set(tmp_path.glob("*/*"))
    assert not re.search(r"<script|<img|@import|(src|href)=\"(https?:)?//", page)
    ids = re.findall(r' id="([^"]+)"', page)
    assert len(ids) == len(set(ids))
    assert set(re.findall(r'(?:href="|url\()#([^")]+)', page)) <= set(ids)
    assert (
        text.index("Do the solvers agree?") < text.index("figures/scaling.png") < text.index("##")
    )

    widths = {b.figure.get_figwidth() for b in document.blocks if isinstance(b, Picture)}
    assert widths <= {style.COLUMN, style.PAGE}
    colours = {}
    for picture in (block for block in document.blocks if isinstance(block, Picture)):
        for line in (line for axes in picture.figure.axes for line in axes.lines):
            colours.setdefault(line.get_label().split(":")[0], set()).add(line.get_color())
    solvers = {record.solver for record in full_sweep}
    assert all(colours[solver] == {style.colour(solver)} for solver in solvers)
    assert len({style.colour(solver) for solver in solvers}) == len(solvers)


def test_the_opening_leads_with_the_three_formulations(run, analysed):
    times = {"auto": [1e-3] * 3, "hungarian": [2e-3] * 3, "pulp": [2.9, 3, 3.1], "cpsat": [4] * 3}
    records = [run(s, 100, t, seed=seed) for s in times for seed, t in enumerate(times[s])]
    analysis = analysed(records)
    assert headlines(analysis) == [
        "Yes, on all 3 instances compared",
        "Yes, on all 3 instances",
        "Hungarian, 1,500× as fast as PuLP",
        "None was tested",
    ]
    agreement, _, speed, _ = (plain(answer.detail) for answer in answers(analysis))
    assert agreement.startswith("PuLP, CP-SAT and Hungarian reach the same optimum on all 3 ")
    # t(2 degrees) = 4.303, and the standard error of the logarithms is 0.01925: 1,380 to 1,629.
    assert speed.startswith("The 95% interval is 1,300× to 1,700×, by the wall clock on 3 inst")
    assert "PuLP 3.0 s (2.7 s to 3.3 s)" in speed
    assert speed.endswith("auto ranks first.")


def test_a_formulation_that_timed_out_is_not_said_to_agree(run, analysed):
    records = [run("hungarian", 100, 1.0), run("pulp", 100, 1.5), run("cpsat", 100, 99)]
    agreement, _, speed, _ = answers(analysed(records))
    assert "CP-SAT" not in agreement.detail
    assert speed.headline == "Hungarian or PuLP: no clear lead"
    assert speed.detail.endswith("CP-SAT timed out.")


def test_one_instance_gives_no_factor_and_several_sizes_stand_in_for_seeds(run, analysed):
    def speed(*sizes):
        times = {"hungarian": 1e-3, "pulp": 0.1}
        records = [run(s, n, t * n ** (s == "pulp")) for s, t in times.items() for n in sizes]
        return answers(analysed(records))[2]

    assert speed(10).headline == "Hungarian, on the one instance timed"
    assert "×" not in speed(10).detail
    assert "3 instances of several sizes" in speed(10, 11, 12).detail


@pytest.mark.parametrize(
    ("value", "interval", "text"),
    [
        (7042.1, (6580, 7470), "7,000 (6,500 to 7,500)"),
        (28123.0, (9000, 88000), "30,000 (9,000 to 90,000)"),
        (1.47, (0.91, 2.37), "1.5 (0.9 to 2.4)"),
        (1.3172, (1.2961, 1.3388), "1.32 (1.29 to 1.34)"),
        (0.00096, (0.0007, 0.0013), "0.0010 (0.0007 to 0.0013)"),
    ],
)
def test_a_figure_has_no_more_digits_than_its_interval_allows(value, interval, text):
    assert with_interval(Ratio(value, interval)) == text


def test_the_papers_claims_and_our_hypotheses_are_tallied_apart(run, analysed):
    sizes = (10, 20, 40, 80)
    records = [run("hungarian", n, 1e-6 * n**2, counts={"assignment": n**2}) for n in sizes]
    analysis = analysed(records + [run("pulp", n, 1e-8 * n**4) for n in sizes])
    assert headlines(analysis)[3] == "Confirmed: O(N³) and same order as K = 1"
    assert "no faster than N³ (complexity-assignment): confirmed." in answers(analysis)[3].detail
    assert answers(analysis)[3].detail.endswith("apart: 2 confirmed, 1 refuted.")
    rows = {row["Claim"]: row for row in table(compose(analysis), "claims")}
    assert rows["PuLP grows no faster than N³."]["Source"] == "Our hypothesis"
    assert "Kuhn-Munkres" in rows["The assignment stage grows no faster than N³."]["Source"]


def test_a_count_that_is_a_formula_gets_a_label_and_no_verdict(run, analysed):
    records = [run("hungarian", n, counts={"reduction": 7 * n**2}) for n in (10, 20, 40, 80)]
    rows = {row["Claim"]: row for row in table(compose(analysed(records)), "claims")}
    row = rows["The reduction is quadratic in N."]
    assert (row["By operation counts"], row["By time"]) == ("by construction", "refuted")


def test_a_lead_inside_the_noise_is_not_announced(run, analysed):
    records = [run("auto", 10, 1), run("auto", 20, 2), run("scipy", 10, 2), run("scipy", 20, 1.5)]
    assert headlines(analysed(records))[2] == "auto or scipy: no clear lead"


def test_a_lead_over_time_outs_is_a_lower_bound_in_the_csv_too(run, analysed):
    analysis = analysed([run(s, n, t) for s, t in (("auto", 1), ("pulp", 99)) for n in (10, 20)])
    assert headlines(analysis)[2] == "auto, at least 10.0× as fast as pulp"
    assert table(compose(analysis), "means")[1]["Ratio"] == "≥ 10.0×"


def test_no_factor_is_quoted_against_wrong_answers(run, analysed):
    records = [run("auto", n) for n in (10, 20)] + [
        run("me", n, standing="wrong") for n in (10, 20)
    ]
    speed = answers(analysed(records))[2]
    assert (speed.headline, speed.detail) == ("auto", "The next, me, failed on 2 of 2 instances.")


def test_a_wrong_answer_leads_the_report_and_names_its_instance(run, analysed):
    wrong = run("pulp", standing="wrong", reason="It is 3 short.", saved="wrong/a.npz")
    analysis = analysed([run("auto"), wrong])
    assert headlines(analysis)[0] == "No: 1 wrong answer"
    (row,) = table(compose(analysis), "disagreements")
    assert (row["Why"], row["Saved as"]) == ("It is 3 short.", "wrong/a.npz")


def test_the_report_says_that_larger_sizes_were_not_tried(run, analysed):
    records = [run("pulp", 10), run("pulp", 20, 99), run("pulp", 40, outcome=Outcome.SKIPPED)]
    document = compose(analysed(records))
    assert any("not tried on larger" in str(getattr(b, "text", "")) for b in document.blocks)
    assert [row["pulp"] for row in table(document, "times")] == ["0.001", "timed out", "not tried"]


def test_the_family_that_refutes_a_claim_is_named(run, analysed):
    laws = {"independent": 2, "ties": 4}
    records = [run("pulp", n, 1e-8 * n**p, f) for f, p in laws.items() for n in (10, 20, 40, 80)]
    (split,) = (b.items for b in compose(analysed(records)).blocks if isinstance(b, Bullets))
    assert split[0].endswith("on 1 of 2 families. It is refuted on ties (exponent 4.00).")


def test_the_three_kinds_of_assurance_stay_apart(run, analysed):
    def ring(solver, seed, standing, gap):
        return run(
            solver, family="ring", overlap=0.5, seed=seed, standing=standing, relative_gap=gap
        )

    records = [ring("pulp", 0, "exact", 0.0), ring("lagrangian", 2, "bounded", 0.03)]
    analysis = analysed(
        [*records, ring("pulp", 1, "agrees", 0.01), ring("cpsat", 1, "agrees", 0.01)]
    )
    (row,) = table(compose(analysis), "overlap-proofs")
    assert list(row.items())[4:] == [
        ("Proven by certificate", "1"),
        ("Two exact solvers agree", "1"),
        ("Within x% of a proven bound", "1"),
        ("Largest x", "0.03"),
        ("Mean LP gap", "0.005"),  # the heuristic's 3% is no LP gap
        ("Largest LP gap", "0.01"),
        ("Infeasible", "0"),
    ]
    assert headlines(analysis)[1] == "By certificate on 1 of 3 instances"


def test_the_certificates_of_overlap_are_sized_and_timed(run, analysed):
    def ring(seed, nodes, **fields):
        proof = {"proof_nodes": nodes, "proof_prices": 80 + nodes, "proof_complete": True}
        times = {"proof_find": 1.0 + seed, "proof_check": 0.5}
        return run("pulp", family="ring", overlap=0.5, seed=seed, **proof, **times, **fields)

    none = {"standing": "infeasible", "objective": None, "relative_gap": None}
    analysis = analysed([ring(0, 0, lp_bound=1e3), ring(1, 7, lp_bound=1250.0), ring(2, 3, **none)])
    document = compose(analysis)
    (row,) = table(document, "overlap-certificates")
    assert list(map(float, list(row.values())[4:])) == [3, 3, 2, 7, 87, 2, 3, 0.5, 0.5]
    assert table(document, "overlap-proofs")[0]["Largest LP gap"] == "0.2"
    assert headlines(analysis)[1] == "Yes, on all 3 instances"
    assert "2 of them with a tree (up to 7 nodes)" in answers(analysis)[1].detail


def test_a_partial_report_says_how_many_are_served(run, analysed):
    records = [run("pulp", seed=n, criterion="partial", vehicles=10, served=n) for n in (4, 6)]
    (row,) = table(compose(analysed(records)), "served")
    assert (row["Fewest served"], row["Most served"], row["Share served"]) == ("4", "6", "0.5")


def test_a_heuristics_failures_are_counted_but_not_on_infeasible_instances(run, analysed):
    ring = {"family": "ring", "overlap": 0.5}
    nothing = {"objective": None, "relative_gap": None, **ring}
    records = [run("pulp", **ring), run("pulp", seed=1, standing="infeasible", **nothing)]
    records += [run("greedy", seed=seed, standing="no-answer", **nothing) for seed in (0, 1)]
    document = compose(analysed(records))
    (findings,) = (block.items for block in document.blocks if isinstance(block, Bullets))
    assert "greedy finds an allocation on 0 of 1 feasible instance." in findings
    assert table(document, "overlap-proofs")[0]["Infeasible"] == "1"


def odd_sweeps(run):
    sizes = (10, 20, 40, 80)
    late = {"outcome": Outcome.TIMEOUT}
    return {
        "one record": [run("auto")],
        "only time-outs": [run(s, n, **late) for s in ("pulp", "cpsat") for n in sizes],
        "only crashes": [run("hungarian", n, outcome=Outcome.CRASH) for n in sizes],
        "only wrong": [run("hungarian", n, standing="wrong") for n in sizes],
        "only heuristics": [
            run("greedy", n, status="feasible", standing="suboptimal") for n in sizes
        ],
        "only infeasible": [run("auto", standing="infeasible", objective=None, relative_gap=None)],
        "only overlap, late": [run("pulp", family="ring", overlap=o, **late) for o in (0.1, 0.5)],
        "only files": [run(s, family=f, recipe=None) for s in ("auto", "me") for f in ("a", "b")],
        "no stages": [run("hungarian", n, build=None, solve=None, recover=None) for n in sizes],
        "zero times": [run("hungarian", n, 0.0) for n in sizes],
    }


@pytest.mark.parametrize("kind", odd_sweeps(lambda *a, **k: None))
@pytest.mark.filterwarnings("error")
def test_any_sweep_gets_a_report_that_claims_no_more_than_it_shows(run, analysed, tmp_path, kind):
    analysis = analysed(odd_sweeps(run)[kind])
    render(compose(analysis), tmp_path)
    text = (tmp_path / "report.md").read_text(encoding="utf-8")
    assert not re.search(r"\b(nan|inf|None\b(?! was))\b", text)
    assert "confirmed" not in headlines(analysis)[3].lower()
    assert headlines(analysis)[0].startswith("Yes") == (kind == "only files")


def test_each_machine_has_its_own_tables(run, analysed, elsewhere):
    records = [run("auto", 10, 1.0), run("auto", 20, 2.0), run("auto", 10, 7.0, machine=elsewhere)]
    document = compose(analysed(records))
    assert [row["auto"] for row in table(document, "times")] == ["1", "2"]
    assert [row["auto"] for row in table(document, "times-2")] == ["7"]
    assert any("Other CPU" in block.text for block in document.blocks if isinstance(block, Heading))


def shown(markup):
    return html.unescape(re.sub(r"<[^>]*>", "", markup))


@pytest.mark.parametrize("named", ["solver", "family"])
def test_an_odd_name_shows_as_typed_in_every_output(run, analysed, tmp_path, named):
    records = [replace(run(solver, recipe=None), **{named: ODD}) for solver in ("auto", "pulp")]
    render(compose(analysed(records)), tmp_path)

    def read(name):
        return (tmp_path / name).read_text(encoding="utf-8")

    from_markdown = MarkdownIt().enable("table").render(read("report.md"))
    for page in (read("index.html"), from_markdown):
        assert "<b>" not in page
        assert shown(page).count(ODD) == shown(page).count("x_1") > 2
    assert "$x_1$" not in read("report.md")  # which a git host would typeset
    assert ODD in read("tables/times.csv")
    assert r"\textless{}b\textgreater{}\$x\_1\$\textbar{}\&" in read("tables/times.tex")
    drawn = ElementTree.fromstring(read("figures/scaling.svg")).itertext()
    assert any(text.startswith(ODD) for text in drawn)
