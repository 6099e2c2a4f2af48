import csv
import json
import re
import shutil
from concurrent.futures.process import BrokenProcessPool
from dataclasses import replace
from unittest.mock import Mock

import pytest

from v2vmatch.bench.paper import complexity_claims, reproduction
from v2vmatch.reports.paper import audit, figures, page


@pytest.fixture(scope="module")
def measured():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(complexity_claims, "_TURNS", 1)
        return complexity_claims.measure(3)


@pytest.fixture(scope="module")
def run(measured):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(complexity_claims, "measure", lambda _: measured)
        return reproduction.reproduce(runs=2, seed=3)


@pytest.fixture(scope="module")
def folder(run, tmp_path_factory):
    return page.write_report(run, tmp_path_factory.mktemp("paper")).parent


@pytest.fixture
def never_runs(monkeypatch):
    monkeypatch.setattr(reproduction, "reproduce", lambda *_: pytest.fail("the long run began"))


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def test_the_same_seed_and_times_give_the_same_files_even_over_an_earlier_report(
    cli, measured, folder, tmp_path, monkeypatch
):
    monkeypatch.setattr(complexity_claims, "measure", lambda _: measured)
    out = shutil.copytree(folder, tmp_path / "again")
    (out / "claims.json").write_text("[]")
    done = cli("paper", "--runs", 2, "--seed", 3, "--out", out, "--json")
    assert done.code == 0
    assert contents(out) == contents(folder)
    assert done.json["claims"] == json.loads((folder / "claims.json").read_bytes())


def test_claims_json_is_a_plain_list_that_the_docs_cover(folder, root):
    claims = json.loads((folder / "claims.json").read_bytes())
    fields = ("id", "claim", "verdict", "evidence", "source", "section", "quote")
    assert {tuple(claim) for claim in claims} == {fields}
    ids = [claim["id"] for claim in claims]
    assert len(set(ids)) == len(ids)
    manual = (root / "docs" / "paper.md").read_text(encoding="utf-8")
    assert [name for name in ids if f"`{name}`" not in manual] == []


def test_our_own_findings_stand_apart_from_the_papers_claims(folder):
    ours = [row["Id"] for row in rows(folder / "tables/own-findings.csv")]
    assert ours == ["lp-relaxation", "greedy-keeps-up", "max-min-fairer"]
    audited = [row for path in folder.glob("tables/audit-*.csv") for row in rows(path)]
    assert not {row["Id"] for row in audited} & set(ours)
    assert all(re.fullmatch(r"“.+” \(Section .+\)", row["The paper says"]) for row in audited)
    assert f"of the paper’s {len(audited)} claims" in (folder / "report.md").read_text("utf-8")


def test_the_cards_lead_with_the_three_formulations_in_two_sentences_at_most(run):
    details = [answer.detail for answer in audit.answers(run).items]
    assert "PuLP, CP-SAT and Hungarian reach the same sum" in details[0]
    assert max(len(detail.split(". ")) for detail in details) <= 2


def test_every_link_leads_to_a_file_and_the_folder_is_under_a_megabyte(folder):
    text = (folder / "report.md").read_text(encoding="utf-8")
    links = set(re.findall(r"\]\((?!https)([^)]+)\)", text))
    assert {f"figures/figure-{n}.png" for n in (5, 6, 7, 8)} <= links
    assert [link for link in links if not (folder / link).is_file()] == []
    assert not re.search(r"\b(nan|inf)\b", text)
    assert sum(map(len, contents(folder).values())) < 10**6


def test_the_csv_files_hold_the_runs_numbers_and_leave_unknown_intervals_empty(run, folder):
    shot = [r["rate"] for r in rows(folder / "data/figure-5.csv") if r["solver"] == "greedy"]
    assert tuple(map(float, shot)) == next(s.rates for s in run.one_shot if s.solver == "greedy")
    points = rows(folder / "data/figure-7.csv")
    ours = [r for r in points if (r["family"], r["solver"]) == ("independent", "hungarian")]
    assert [int(r["vehicles"]) for r in ours] == list(range(10, 101, 10))
    assert (ours[0]["low"], ours[0]["clusters"], ours[-1]["clusters"]) == ("", "2", "8")
    assert float(ours[-1]["low"]) < float(ours[-1]["mean"]) < float(ours[-1]["high"])
    curve = [
        float(r["mean"])
        for r in rows(folder / "data/figure-8.csv")[: len(run.main.distribution["hungarian"])]
    ]
    assert (curve[0], curve[-1], sorted(curve)) == (0, 1, curve)


def test_figure_7_draws_the_runs_means_and_no_curve_claims_to_be_exhaustive(run):
    lines = {line.get_label(): line for line in figures.figure_7(run.main).axes[0].get_lines()}
    means = [point.mean for point in run.main.worst_by_density["hungarian"].values()]
    assert list(lines["graph-based: the optimum, proven by certificate"].get_ydata()) == means
    assert not any("exhaustive" in label for label in lines)


def test_a_failed_proof_exits_with_1_after_naming_the_doubted_claims(
    cli, run, monkeypatch, tmp_path
):
    monkeypatch.setattr(reproduction, "reproduce", lambda *_: replace(run, proofs_hold=False))
    monkeypatch.setattr(page, "write_report", lambda *_: "index.html")
    done = cli("paper", "--out", tmp_path)
    assert done.code == 1
    assert re.search("corrected +pseudo-inverse", done.out)
    assert "certificate" in done.err


def test_a_worker_that_dies_ends_the_command_with_one_line(cli, monkeypatch, tmp_path):
    monkeypatch.setattr(reproduction, "reproduce", Mock(side_effect=BrokenProcessPool))
    done = cli("paper", "--out", tmp_path)
    assert (done.code, done.err.count("\n"), list(tmp_path.iterdir())) == (4, 1, [])


@pytest.mark.usefixtures("never_runs")
@pytest.mark.parametrize(("flag", "value"), [("--runs", 0), ("--runs", 10**9), ("--seed", -1)])
def test_a_bad_number_is_refused_in_one_line(cli, tmp_path, flag, value):
    done = cli("paper", flag, value, "--out", tmp_path / "new")
    assert (done.code, done.err.count("\n"), list(tmp_path.iterdir())) == (2, 1, [])
    assert f"{flag}: found {value}" in done.err


@pytest.mark.usefixtures("never_runs")
@pytest.mark.parametrize("name", ["claims.json", "data/figure-6.csv", "index.html", "data"])
def test_someones_own_file_is_kept_and_the_run_never_begins(cli, tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    done = cli("paper", "--out", tmp_path)
    assert (done.code, (tmp_path / name).read_text()) == (2, "mine")
    assert str(tmp_path / name) in done.err


@pytest.mark.usefixtures("never_runs")
def test_a_folder_that_cannot_be_made_is_refused_before_the_run(cli, tmp_path):
    (tmp_path / "file").touch()
    done = cli("paper", "--out", tmp_path / "file" / "below")
    assert done.code == 2
    assert "Name " in done.err
