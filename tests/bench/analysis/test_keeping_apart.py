"""Back ends count once, and objectives are never pooled."""

from dataclasses import replace

import pytest

from v2vmatch.bench.analysis.analyse import analyse
from v2vmatch.bench.analysis.records.answers import Assurance
from v2vmatch.bench.analysis.sources import Source
from v2vmatch.bench.sweep.store import as_line, read_records


@pytest.fixture
def stored(root):
    """A record of format 1, which names neither back end nor objective."""
    records = read_records(root / "tests/samples/results-v1.jsonl")
    return next(r for r in records if r.solver == "hungarian" and r.standing == "exact")


@pytest.mark.parametrize(
    ("first", "second", "compared"),
    [
        ({"solver": "cpsat"}, {"solver": "pulp"}, 2),
        ({"solver": "cpsat"}, {"solver": "cpsat-reduced"}, 1),
        ({"solver": "cpsat"}, {"solver": "auto", "kind": "reduced"}, 1),
        ({"solver": "pulp"}, {"solver": "pulp", "version": "another"}, 1),
        (*({"solver": label, "settings": {"function": "my:solve"}} for label in "ab"), 1),
    ],
)
def test_agreement_takes_two_back_ends(stored, first, second, compared):
    answer = replace(stored, kind="search", overlap=0.5, standing="agrees")
    [instance] = analyse(
        [Source("", [replace(answer, **first), replace(answer, **second)])]
    ).instances
    agreed = instance.assurance is Assurance.AGREEMENT
    assert (instance.compared, agreed) == (compared, compared == 2)


def test_on_disjoint_clusters_auto_is_not_cp_sat(stored):
    records = [replace(stored, solver="auto", back_end="cpsat")]
    records.append(replace(stored, solver="cpsat", kind="search", back_end="cpsat"))
    assert analyse([Source("", records)]).instances[0].compared == 2


def test_each_objective_gets_its_own_report(stored, cli, tmp_path):
    fair = replace(stored, key="fair", criterion="max-min", standing="wrong", reason="Unfair.")
    (tmp_path / "results.jsonl").write_bytes(as_line(fair) + as_line(stored))
    assert cli("report", tmp_path, "--out", tmp_path).code == 1
    total, max_min = (
        (tmp_path / page).read_text(encoding="utf-8") for page in ("report.md", "max-min/report.md")
    )
    assert all("1 run of 1 solver" in page for page in (total, max_min))
    assert ("Unfair." in total, "Unfair." in max_min) == (False, True)
    assert "max-min/index.html" in total
    assert "These are the max-min runs" in max_min
