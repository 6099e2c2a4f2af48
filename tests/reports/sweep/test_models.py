"""The sections on the speed-up, on layers and seeds, and on time-outs."""

import csv
import shutil
import subprocess
from dataclasses import replace

import pytest

from v2vmatch.bench.sweep.presets import STEPS
from v2vmatch.bench.sweep.records import Outcome
from v2vmatch.reports.document import Picture, Table
from v2vmatch.reports.latex import as_latex
from v2vmatch.reports.sweep.answers import answers
from v2vmatch.reports.sweep.page import compose
from v2vmatch.reports.tables import as_csv


def table(document, name):
    (found,) = (b for b in document.blocks if isinstance(b, Table) and b.name == name)
    return list(csv.DictReader(as_csv(found).splitlines()))


def test_each_step_gets_its_own_factor_on_the_instances_that_all_solved(run, analysed):
    times = dict(zip(STEPS, (2.0, 0.5, 0.05, 0.01, 1e-4), strict=True))
    records = [run(s, 100, t * (1 + seed), seed=seed) for s, t in times.items() for seed in (0, 1)]
    analysis = analysed([*records, run("pulp", 100, 9.0, seed=2)])
    rows = table(compose(analysis), "speedup")
    assert [float(row["Factor"]) for row in rows[1:]] == pytest.approx([4, 10, 5, 100])
    assert float(rows[0]["Time from"]) < float(rows[0]["Time"]) == pytest.approx(8**0.5)
    assert "the paper's reduction gives 10.0×" in answers(analysis)[2].detail
    assert analysed(records[2:]).studies[0].breakdown is None


def test_layers_and_back_ends_stand_side_by_side_and_an_untold_stage_is_empty(run, analysed):
    declared = {"pulp": "highs", "highs": "highs", "cpsat": "cpsat", "mine": "highs"}
    records = [
        run(solver, n, back_end=back_end, layer=solver, form="full", counts={"rows": 2 * n})
        for solver, back_end in declared.items()
        for n in (10, 20)
    ]
    document = compose(
        analysed([replace(r, build=None) if r.solver == "mine" else r for r in records])
    )
    rows = {row["Solver"]: row for row in table(document, "models")}
    assert (rows["pulp"]["Build"], rows["mine"]["Build"], rows["mine"]["Rows"]) == (
        "0.0003",
        "",
        "40",
    )
    (picture,) = (b for b in document.blocks if isinstance(b, Picture) and b.name == "models")
    drawn = [[line.get_label() for line in axes.lines] for axes in picture.figure.axes[::3]]
    assert drawn == [["pulp", "highs", "mine"], ["pulp", "cpsat"]]


def test_a_solvers_own_seeds_are_compared_on_one_and_the_same_instance(run, analysed):
    times = {"cpsat-reduced": 1, "cpsat[form=reduced,seed=1]": 3, "cpsat[seed=1]": 0.01}
    records = [run(s, 10, t * (1 + seed), seed=seed) for s, t in times.items() for seed in (0, 1)]
    (row,) = table(compose(analysed(records)), "solver-seeds")
    assert (row["Solver"], row["Seeds"], row["Slowest over fastest"]) == ("cpsat-reduced", "2", "3")


@pytest.mark.parametrize(("sense", "sign"), [("max", 1), ("min", -1)])
def test_a_time_out_shows_its_gap_and_its_primal_integral(run, analysed, sense, sign):
    def late(solver, *progress):
        found = {"objective": sign * progress[-1][1], "bound": sign * 1000.0} if progress else {}
        found |= {"standing": "bounded", "relative_gap": 1 - progress[-1][1] / 1e3} if found else {}
        steps = tuple((at, sign * objective) for at, objective in progress)
        ring = {"family": "ring", "overlap": 0.5, "sense": sense, "progress": steps}
        return replace(run(solver, outcome=Outcome.TIMEOUT, **ring, **found), total=10.02)

    document = compose(
        analysed([late("auto", (1, 400), (3, 800)), late("pulp", (5, 600)), late("x")])
    )
    rows = [(row["Final gap"], float(row["Primal integral"])) for row in table(document, "gaps")]
    assert rows == [("0.2", 1 + 2 * 0.5), ("0.4", 5 + 5 * 0.25), ("no allocation", 10)]
    assert table(document, "overlap-times")[0]["auto"] == "timed out, gap 20%"
    assert any(isinstance(b, Picture) and b.name == "gaps" for b in document.blocks)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_every_table_compiles_within_the_width_of_a_page(full_sweep, analysed, tmp_path):
    tables = [b for b in compose(analysed(full_sweep)).blocks if isinstance(b, Table)]
    tables.append(Table("odd", "", ["[a]", "W" * 60], [["*x" * 50, "<b>$x_1$|&" * 9]]))
    body = "\n\n".join(map(as_latex, tables))

    def log(body):
        opening = r"\documentclass{article}\usepackage{booktabs}\begin{document}\parindent0pt"
        (tmp_path / "t.tex").write_text(f"{opening}\n{body}\\end{{document}}", encoding="utf-8")
        command = ["pdflatex", "-halt-on-error", "-draftmode", "t.tex"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout

    assert rb"Overfull \hbox" not in log(body)
    assert rb"Overfull \hbox" in log(r"\mbox{" + "wide " * 40 + "}")
